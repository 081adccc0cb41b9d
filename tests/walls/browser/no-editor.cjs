// Stands in for the code editor, which no dashboard shows.
module.exports = {};

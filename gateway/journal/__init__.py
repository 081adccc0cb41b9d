"""What is kept on disk: messages, events, state and the outputs' cursors."""

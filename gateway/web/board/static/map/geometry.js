// Plane geometry. A point is [x, y]; the world is Web Mercator's unit square, as map tiles have it.

export function project(lon, lat) {
  const sine = Math.sin((Math.max(-85, Math.min(85, lat)) * Math.PI) / 180);
  return [lon / 360 + 0.5, 0.5 - Math.atanh(sine) / (2 * Math.PI)];
}

export function bounds(points) {
  const box = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
  for (const [x, y] of points) {
    box.left = Math.min(box.left, x);
    box.right = Math.max(box.right, x);
    box.top = Math.min(box.top, y);
    box.bottom = Math.max(box.bottom, y);
  }
  return box;
}

/** Andrew's monotone chain. */
export function convexHull(points) {
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  if (sorted.length < 3) return sorted;
  const turn = (o, a, b) => (a[0] - o[0]) * (b[1] - o[1]) - (a[1] - o[1]) * (b[0] - o[0]);
  const half = (run) => {
    const chain = [];
    for (const point of run) {
      while (chain.length > 1 && turn(chain.at(-2), chain.at(-1), point) <= 0) chain.pop();
      chain.push(point);
    }
    return chain.slice(0, -1);
  };
  return [...half(sorted), ...half(sorted.reverse())];
}

/** Where the nth of several markers on one spot goes, in marker widths: a sunflower's spiral. */
export function fanOut(position, count) {
  if (count === 1) return [0, 0];
  const [radius, angle] = [0.7 * Math.sqrt(position + 0.5), position * 2.4];
  return [radius * Math.cos(angle), radius * Math.sin(angle)];
}

/** Every ring and line of a GeoJSON object, projected. */
export function linesOf(geo) {
  const lines = (nested) => {
    if (!Array.isArray(nested?.[0])) return [];
    return Array.isArray(nested[0][0])
      ? nested.flatMap(lines)
      : [nested.map((it) => project(it[0], it[1]))];
  };
  const parts = geo?.features ?? geo?.geometries ?? (geo?.geometry && [geo.geometry]);
  if (parts) return parts.flatMap(linesOf);
  return geo?.type === "MultiPoint" ? [] : lines(geo?.coordinates);
}

// Which part of the world is in view, and moving it by mouse or finger.

const MARGIN = 34; // pixels, or a share of a large map
const MARGIN_SHARE = 0.06;
// Pixels across the whole world: a street fills the map at the most, a small town for a lone site.
const [CLOSEST, CLOSEST_FIT] = [2 ** 26, 2 ** 21];

export class Viewport {
  width = 0;
  height = 0;
  scale = 1;
  centre = [0.5, 0.5];
  #box = null;
  #fitScale = 1;
  #moved = false;
  #node;
  #onChange;

  constructor(node, onChange) {
    this.#node = node;
    this.#onChange = onChange;
    new ResizeObserver(([{ contentRect }]) => {
      if (!contentRect.width) return;
      [this.width, this.height] = [contentRect.width, contentRect.height];
      this.#refit();
    }).observe(node);
    node.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    this.#followPointers();
  }

  /** Pixels from the top left corner of what is to be shown. Panning does not change them. */
  place([x, y]) {
    return [(x - this.#box.left) * this.scale, (y - this.#box.top) * this.scale];
  }

  /** Where that corner is on the screen. */
  get shift() {
    const [x, y] = this.place(this.centre);
    return [this.width / 2 - x, this.height / 2 - y];
  }

  get moved() {
    return this.#moved;
  }

  get ready() {
    return this.#box !== null && this.width > 0;
  }

  show(box) {
    this.#box = box;
    this.#refit();
  }

  reset() {
    this.#moved = false;
    this.#refit();
  }

  /** The point `around`, in pixels from the middle, stays where it is. */
  zoom(factor, around = [0, 0]) {
    const scale = Math.min(CLOSEST, Math.max(this.#fitScale / 4, this.scale * factor));
    this.centre = this.centre.map((it, axis) => it + around[axis] * (1 / this.scale - 1 / scale));
    this.scale = scale;
    this.#pan(0, 0);
  }

  #pan(dx, dy) {
    this.centre = [this.centre[0] - dx / this.scale, this.centre[1] - dy / this.scale];
    this.#moved = true;
    this.#changed();
  }

  #refit() {
    if (this.ready) {
      const { left, top, right, bottom } = this.#box;
      const room = (size) => Math.max(1, size - 2 * Math.max(MARGIN, size * MARGIN_SHARE));
      this.#fitScale = Math.min(
        room(this.width) / (right - left),
        room(this.height) / (bottom - top),
        CLOSEST_FIT,
      );
      if (!this.#moved)
        [this.scale, this.centre] = [this.#fitScale, [(left + right) / 2, (top + bottom) / 2]];
    }
    this.#changed();
  }

  #changed() {
    this.#node.classList.toggle("moved", this.#moved);
    this.#onChange();
  }

  #wheel(event) {
    event.preventDefault();
    const { x, y } = this.#node.getBoundingClientRect();
    const around = [event.clientX - x - this.width / 2, event.clientY - y - this.height / 2];
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.zoom(2 ** (-pixels / 300), around);
  }

  #followPointers() {
    const pointers = new Map();
    const distance = (a, b) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    let travelled = 0;
    this.#node.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      pointers.set(event.pointerId, event);
      travelled = 0;
    });
    addEventListener("pointermove", (event) => {
      const last = pointers.get(event.pointerId);
      if (!last) return;
      const other = [...pointers.values()].find((it) => it !== last);
      pointers.set(event.pointerId, event);
      travelled += distance(event, last);
      if (other) this.zoom(distance(event, other) / (distance(last, other) || 1));
      else this.#pan(event.clientX - last.clientX, event.clientY - last.clientY);
    });
    for (const end of ["pointerup", "pointercancel"])
      addEventListener(end, (it) => pointers.delete(it.pointerId));
    // A drag that ends on a marker is no click on it.
    this.#node.addEventListener(
      "click",
      (event) => event.detail && travelled > 5 && event.preventDefault(),
    );
    this.#node.addEventListener("dragstart", (event) => event.preventDefault());
  }
}

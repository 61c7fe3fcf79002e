import { element } from "../dom";

export type Pixel = [x: number, y: number];

/** A shorter drag is a click. */
const LEAST_PIXELS = 6;

/** Lets the user drag a rectangle over `node`, and reports two opposite corners. */
export function rubberBand(node: HTMLElement, ondrag: (from: Pixel, to: Pixel) => void): void {
  const band = element("div", "rubber-band");
  const pixelOf = (event: PointerEvent): Pixel => {
    const { left, top } = node.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };

  node.addEventListener("pointerdown", (down) => {
    if (down.button !== 0) return;
    const from = pixelOf(down);
    const dragging = new AbortController();
    const { signal } = dragging;
    const move = (event: PointerEvent) => {
      const to = pixelOf(event);
      const [width, height] = [Math.abs(to[0] - from[0]), Math.abs(to[1] - from[1])];
      Object.assign(band.style, {
        left: `${Math.min(from[0], to[0])}px`,
        top: `${Math.min(from[1], to[1])}px`,
        width: `${width}px`,
        height: `${height}px`,
      });
      if (Math.min(width, height) >= LEAST_PIXELS) node.append(band);
      else band.remove();
    };
    const end = (event: PointerEvent) => {
      const dragged = band.isConnected && event.type === "pointerup";
      dragging.abort();
      band.remove();
      if (dragged) ondrag(from, pixelOf(event));
    };
    addEventListener("pointermove", move, { signal });
    addEventListener("pointerup", end, { signal });
    addEventListener("pointercancel", end, { signal });
  });
}

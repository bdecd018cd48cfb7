// From the mouse, the fingers and the keys to what the reader means.
// The wheel and a vertical swipe are left to the page, which they scroll.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

// `to` has turn(dx, dy), pan(dx, dy), zoom(factor, place), pick(place), point(place), step(key), unmark() and reset().
function listen(stage, to) {
  const pressed = new Map(); // the last place of each pointer that is down
  let travelled = 0;
  const placeIn = (event) => {
    const box = stage.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };

  stage.onpointerdown = (event) => {
    travelled = pressed.size ? Infinity : 0;
    pressed.set(event.pointerId, placeIn(event));
    stage.setPointerCapture(event.pointerId);
  };
  stage.onpointermove = (event) => {
    const before = pressed.get(event.pointerId), now = placeIn(event);
    to.point(before ? null : now);
    if (!before) return;
    const [dx, dy] = now.map((x, d) => x - before[d]), other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    pressed.set(event.pointerId, now);
    travelled += Math.hypot(dx, dy);
    if (other) {
      const gap = (place) => Math.hypot(place[0] - other[0], place[1] - other[1]) || 1;
      to.pan(dx / 2, dy / 2);
      to.zoom(gap(now) / gap(before), now.map((x, d) => (x + other[d]) / 2));
    } else if (travelled < 6) return;
    else if (event.pointerType === "touch") Math.abs(dx) > Math.abs(dy) && to.turn(dx, 0);
    else if (event.shiftKey || event.buttons !== 1) to.pan(dx, dy);
    else to.turn(dx, dy);
  };
  stage.onpointerup = (event) => pressed.delete(event.pointerId) && travelled < 6 && to.pick(placeIn(event));
  stage.onpointercancel = (event) => pressed.delete(event.pointerId);
  stage.onpointerleave = () => to.point(null);
  stage.oncontextmenu = (event) => event.preventDefault();
  stage.addEventListener("touchmove", (event) => event.touches.length > 1 && event.cancelable && event.preventDefault(), { passive: false });
  stage.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return; // a pinch on a touchpad comes with Ctrl
    event.preventDefault();
    to.zoom(Math.exp(-Math.max(Math.min(event.deltaY, 30), -30) / 100), placeIn(event));
  }, { passive: false });
  stage.onkeydown = (event) => {
    const arrow = ARROWS[event.key], factor = { "+": 1.4, "=": 1.4, "-": 1 / 1.4 }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (arrow && event.shiftKey) to.turn(25 * arrow[0], 25 * arrow[1]);
    else if (arrow) to.step(event.key);
    else if (factor) to.zoom(factor);
    else if (event.key === "Home") to.reset();
    else if (event.key === "Escape") to.unmark();
    else return;
    event.preventDefault();
  };
}

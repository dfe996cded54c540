"use strict";
// Gives elements the state of their keys, and pans and zooms the diagram. It knows nothing of interlocking.

const all = (selector) => [...document.querySelectorAll(selector)];
const byId = (id) => document.getElementById(id);
const elementsOf = new Map();
for (const element of all("[data-of]")) {
  if (!elementsOf.has(element.dataset.of)) elementsOf.set(element.dataset.of, []);
  elementsOf.get(element.dataset.of).push(element);
}

function show(scene, blamed = []) {
  for (const [key, elements] of elementsOf) {
    const words = scene[key] ?? [];
    for (const element of elements) {
      element.classList.toggle("blamed", blamed.includes(key));
      if (element.dataset.is === words.join(" ")) continue;
      element.dataset.is = words.join(" ");
      if (element.classList.contains("says")) element.textContent = words.join(", ");
    }
  }
}

const camera = (() => {
  const canvas = document.querySelector(".canvas");
  if (!canvas) return { reveal() {} };
  const svg = canvas.querySelector("svg");
  const [left, top, width, height] = svg.getAttribute("viewBox").split(" ").map(Number);
  const LEGIBLE = 0.75, LARGEST = 4;
  let x, y, scale, isWhole;
  canvas.style.setProperty("--height", `${Math.max(height * 1.25, 130)}px`);

  const fitting = () => Math.min(canvas.clientWidth / width, canvas.clientHeight / height, 1.4);

  function draw() {
    const [wide, high] = [canvas.clientWidth / scale, canvas.clientHeight / scale];
    x = Math.min(Math.max(x, left), left + width);
    y = Math.min(Math.max(y, top), top + height);
    if (wide > 0 && high > 0) svg.setAttribute("viewBox", `${x - wide / 2} ${y - high / 2} ${wide} ${high}`);
  }

  function fit() {
    [x, y, scale, isWhole] = [left + width / 2, top + height / 2, fitting(), true];
    draw();
  }

  function move(across, down, factor = 1) {
    scale = Math.min(Math.max(scale * factor, fitting()), LARGEST);
    [x, y, isWhole] = [x + across / scale, y + down / scale, false];
    draw();
  }

  function zoomAt(event, factor) {
    const frame = canvas.getBoundingClientRect(), before = scale;
    move(0, 0, factor);
    const gain = scale / before - 1;
    move((event.clientX - frame.left - frame.width / 2) * gain, (event.clientY - frame.top - frame.height / 2) * gain);
  }

  const keys = {
    "+": () => move(0, 0, 1.5), "=": () => move(0, 0, 1.5), "-": () => move(0, 0, 1 / 1.5), "0": fit,
    ArrowLeft: () => move(-80, 0), ArrowRight: () => move(80, 0), ArrowUp: () => move(0, -80), ArrowDown: () => move(0, 80),
  };
  canvas.addEventListener("keydown", (event) => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  for (const button of all("[data-zoom]")) button.addEventListener("click", keys[button.dataset.zoom]);
  canvas.addEventListener("wheel", (event) => {
    // A wheel that merely passes over the diagram goes on scrolling the page.
    if (!event.ctrlKey && document.activeElement !== canvas) return;
    event.preventDefault();
    zoomAt(event, event.deltaY < 0 ? 1.2 : 1 / 1.2);
  }, { passive: false });
  canvas.addEventListener("dblclick", (event) => zoomAt(event, 2));
  canvas.addEventListener("pointerdown", (event) => canvas.setPointerCapture(event.pointerId));
  canvas.addEventListener("pointermove", (event) => {
    if (canvas.hasPointerCapture(event.pointerId)) move(-event.movementX, -event.movementY);
  });
  new ResizeObserver(() => (isWhole ? fit() : draw())).observe(canvas);
  addEventListener("beforeprint", () => svg.setAttribute("viewBox", `${left} ${top} ${width} ${height}`));
  addEventListener("afterprint", draw);
  fit();

  // Brings the things with these keys into view, unless the whole station can be read already.
  function reveal(wanted) {
    const drawn = wanted.flatMap((key) => elementsOf.get(key) ?? []).filter((element) => svg.contains(element));
    if (!drawn.length || (isWhole && scale >= LEGIBLE * 0.75)) return;
    const frame = canvas.getBoundingClientRect(), boxes = drawn.map((element) => element.getBoundingClientRect());
    const [x0, y0] = ["left", "top"].map((side) => Math.min(...boxes.map((box) => box[side])));
    const [x1, y1] = ["right", "bottom"].map((side) => Math.max(...boxes.map((box) => box[side])));
    if (scale >= LEGIBLE && x0 > frame.left && x1 < frame.right && y0 > frame.top && y1 < frame.bottom) return;
    move((x0 + x1 - frame.left - frame.right) / 2, (y0 + y1 - frame.top - frame.bottom) / 2);
    move(0, 0, Math.min(Math.max(1 / scale, 1), (0.85 * frame.width) / (x1 - x0), (0.85 * frame.height) / (y1 - y0)));
  }

  return { reveal };
})();

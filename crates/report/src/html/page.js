"use strict";

function saveAsSvg(svg, name) {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" }));
  link.download = `${name.toLowerCase().replace(/[^a-z0-9]+/g, "-").replace(/^-|-$/g, "") || "chart"}.svg`;
  link.click();
  URL.revokeObjectURL(link.href);
}

for (const button of document.querySelectorAll("button.save")) {
  const shown = () => [...button.closest("figure").querySelectorAll("svg")].find((svg) => svg.clientWidth > 0);
  button.addEventListener("click", () => saveAsSvg(shown(), button.dataset.name));
}

for (const select of document.querySelectorAll("select.slices")) {
  select.addEventListener("change", () => {
    const scope = select.closest("figure.map, section");
    for (const part of scope.querySelectorAll("[data-slice]")) part.style.display = part.dataset.slice === select.value ? "" : "none";
    scope.querySelector(".boundaries")?.setAttribute("opacity", select.value === "0" ? 1 : 0.25);
  });
}

function setUpMap(figure) {
  const [svg, world, tip] = ["svg", ".world", ".tip"].map((selector) => figure.querySelector(selector));
  const all = (selector) => [...figure.querySelectorAll(selector)];
  const pins = all(".pin").map((pin) => ({ pin, at: pin.dataset.at.split(" ").map(Number), label: pin.querySelector("text") }));
  // The view is the point at the middle, and pixels for each metre.
  let view, box = svg.dataset.near, size;

  function fit() {
    size = [svg.clientWidth, svg.clientHeight];
    const [left, top, right, bottom] = box.split(" ").map(Number);
    view = { x: (left + right) / 2, y: (top + bottom) / 2, scale: Math.min(size[0] / (right - left), size[1] / (bottom - top)) };
    draw();
  }

  function draw() {
    const [width, height] = size;
    const toScreen = ([x, y]) => [(x - view.x) * view.scale + width / 2, (y - view.y) * view.scale + height / 2];
    svg.setAttribute("viewBox", `0 0 ${width} ${height}`);
    world.setAttribute("transform", `translate(${toScreen([0, 0])}) scale(${view.scale})`);
    figure.querySelector(".north").setAttribute("transform", `translate(${width - 26} 34)`);

    // Later pins lie on top, so they get first choice of room for a label.
    const taken = pins.filter(({ pin }) => pin.dataset.keepClear).map(({ at }) => toScreen(at)).map(([x, y]) => [x - 7, y - 7, x + 7, y + 7]);
    for (const { pin, at, label } of [...pins].reverse()) {
      const [x, y] = toScreen(at);
      pin.setAttribute("transform", `translate(${x} ${y})`);
      if (!label || pin.parentNode.style.display === "none") continue;
      const length = 7 * label.textContent.length;
      const offsets = label.dataset.centred ? [[-length / 2, 0]] : [[11, 0], [-11 - length, 0], [-length / 2, -16], [-length / 2, 16]];
      if (label.dataset.left) offsets.unshift(offsets[1]);
      const boxes = offsets.map(([across, down]) => [x + across, y + down - 7, x + across + length, y + down + 7]);
      const free = boxes.find((a) => a[0] > 0 && a[2] < width && !taken.some((b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]));
      label.setAttribute("visibility", free ? "visible" : "hidden");
      if (!free) continue;
      taken.push(label.dataset.centred ? [free[0] - 20, free[1] - 10, free[2] + 20, free[3] + 10] : free);
      label.setAttribute("text-anchor", "middle");
      label.setAttribute("x", free[0] - x + length / 2);
      label.setAttribute("y", free[1] - y + 11);
    }

    const most = 130 / view.scale, power = 10 ** Math.floor(Math.log10(most));
    const metres = [5, 2, 1].map((step) => step * power).find((length) => length <= most);
    const bar = figure.querySelector(".scale");
    bar.setAttribute("transform", `translate(14 ${height - 14})`);
    bar.querySelector("rect").setAttribute("width", metres * view.scale + 14);
    bar.querySelector("path").setAttribute("d", `M0 -5V0H${metres * view.scale}V-5`);
    bar.querySelector("text").textContent = metres >= 1000 ? `${metres / 1000} km` : `${+metres.toPrecision(1)} m`;
  }

  for (const button of all("button[data-layer]")) {
    button.addEventListener("click", () => {
      for (const part of all("[data-layer]")) {
        const chosen = part.dataset.layer === button.dataset.layer;
        if (part.tagName === "BUTTON") part.setAttribute("aria-pressed", chosen);
        else part.style.display = chosen ? "" : "none";
      }
    });
  }
  figure.addEventListener("change", draw);
  for (const button of all("button[data-view]")) {
    button.addEventListener("click", () => {
      box = svg.dataset[button.dataset.view];
      fit();
    });
  }
  for (const button of all("button[data-zoom]")) {
    button.addEventListener("click", () => {
      view.scale *= Number(button.dataset.zoom);
      draw();
    });
  }

  function showTip(event) {
    const target = event.target.closest("[data-tip]");
    tip.hidden = !target;
    if (!target) return;
    tip.textContent = target.dataset.tip;
    const [frame, spot] = [svg, target.firstElementChild].map((element) => element.getBoundingClientRect());
    const above = spot.top - frame.top - tip.offsetHeight - 6;
    tip.style.left = `${Math.max(0, Math.min(spot.left - frame.left - tip.offsetWidth / 2, frame.width - tip.offsetWidth))}px`;
    tip.style.top = `${above > 0 ? above : spot.bottom - frame.top + 6}px`;
  }

  let last = null;
  svg.addEventListener("pointerdown", (event) => {
    last = event;
    showTip(event);
  });
  svg.addEventListener("pointermove", (event) => {
    if (!last || !event.buttons) return showTip(event);
    view.x -= (event.clientX - last.clientX) / view.scale;
    view.y -= (event.clientY - last.clientY) / view.scale;
    last = event;
    draw();
  });
  svg.addEventListener("pointerleave", (event) => {
    last = null;
    if (event.pointerType === "mouse") tip.hidden = true;
  });
  new ResizeObserver(fit).observe(svg);
  fit();
}

document.querySelectorAll("figure.map").forEach(setUpMap);

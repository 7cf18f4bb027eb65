// What a screen reader, a keyboard and a finger need, and ipywidgets does not give them.

const GRIP_PX = 20;

function nameControls(root) {
  const name = (part, text) => part && text && part.ariaLabel !== text && (part.ariaLabel = text);
  for (const row of root.querySelectorAll(".wb-slider")) {
    const label = row.querySelector(".widget-label")?.textContent;
    name(row.querySelector(".noUi-handle"), label);
    name(row.querySelector("input"), label && `${label}, typed`);
  }
  // A list with no label, or a button with only an icon, goes by the first clause of its help.
  for (const part of root.querySelectorAll("select[title], button[title]")) {
    const label = part.matches("select") ? part.labels[0] : part;
    if (!/[\p{L}\p{N}]/u.test(label?.textContent ?? "")) name(part, part.title.split(/[.:,](?: |$)/)[0]);
  }
  for (const handle of root.querySelectorAll(`${HANDLE}:not(.wb-handle)`)) {
    const grip = document.createElementNS("http://www.w3.org/2000/svg", "circle");
    grip.setAttribute("class", "wb-grip");
    grip.setAttribute("r", GRIP_PX);
    handle.append(grip);
    handle.classList.add("wb-handle");
  }
}

function keepAccessible({ on, root, isOurs, signal }) {
  // Controls come and go with tabs and sheets, and their labels change with the units.
  let due = null;
  const isRedraw = ({ target }) => target.closest?.(".wb-overlay, .widget-html, .widget-readout, .axis, .curve");
  const changes = new MutationObserver((records) => {
    if (records.every(isRedraw)) return;
    due ??= setTimeout(() => {
      due = null;
      if (root()) nameControls(root());
    }, 50);
  });
  // On a phone the large figure sticks below the tiles, whose height only the browser knows.
  const sizes = new ResizeObserver(([{ target }]) => {
    if (getComputedStyle(target).position === "sticky") root()?.style.setProperty("--wb-tiles", `${target.offsetHeight}px`);
  });
  const start = () => {
    if (signal.aborted) return;
    const tiles = root()?.querySelector(".wb-headline");
    if (!root() || (root().matches(".wb-bench") && !tiles)) return setTimeout(start, 50);
    changes.observe(root(), { childList: true, subtree: true });
    for (let part = root().matches(".wb-board") && root(); (part = part && part.parentElement); ) {
      part.classList.add("wb-holds-board");
    }
    if (tiles) sizes.observe(tiles);
    nameControls(root());
  };
  start();
  signal.addEventListener("abort", () => [changes, sizes].forEach((observer) => observer.disconnect()));

  // A key on a closed list changes its value at once. In the gallery that would replace the user's work, so there
  // keys only browse, and Enter opens.
  const inGallery = (event) => isOurs(event) && event.target.matches(".wb-gallery select");
  let byKey = false;
  for (const type of ["keydown", "keypress"]) {
    on(type, (event) => {
      if (!inGallery(event)) return;
      if (event.key === "Enter" && event.target.selectedIndex > 0) {
        byKey = false;
        event.preventDefault();
        event.target.dispatchEvent(new Event("change", { bubbles: true }));
      } else {
        byKey = true;
        setTimeout(() => (byKey = false));
      }
    });
  }
  on("change", (event) => inGallery(event) && byKey && event.isTrusted && event.stopImmediatePropagation());
  for (const type of ["focusout", "pointerdown"]) {
    on(type, (event) => event.target.matches?.(".wb-gallery select") && isOurs(event) && (event.target.selectedIndex = 0));
  }
}

// What ipywidgets cannot do: tell where a drag starts and ends, catch the undo keys, show help on hover,
// and notice that the kernel is busy or has stopped answering. chart.js and access.js are joined in front of this.

const BUSY_MS = 400;
const SILENCE_MS = 30000;
const TITLED = "[title]:not([title=''])";

let messagesSent = 0;

function render({ model, el }) {
  const listening = new AbortController();
  const on = (type, handler, options) =>
    document.addEventListener(type, handler, { capture: true, signal: listening.signal, ...options });
  const root = () => el.closest(".wb-root");
  const isOurs = (event) => event.target.closest?.(".wb-root") === root() && root() !== null;
  const page = { model, on, root, isOurs, signal: listening.signal };
  watchCharts(page);
  keepAccessible(page);
  let dragging = false;
  let silence = null;
  let busy = null;
  let awaited = 0;

  const trackOf = (event) => event.target.closest("[class*='wb-track-']")?.className.match(/wb-track-\d+/)[0] ?? "";
  const tell = (event, track) => {
    silence ??= setTimeout(() => root()?.classList.add("wb-silent"), SILENCE_MS);
    busy ??= setTimeout(() => root()?.classList.add("wb-busy"), BUSY_MS);
    awaited = ++messagesSent;
    model.send({ event, track, number: awaited });
  };
  // Tiles that wrapped differently in the middle of a drag would move what is under the hand.
  const holdTiles = (held) => {
    for (const tiles of root()?.querySelectorAll(".wb-headline") ?? []) {
      tiles.style.height = held && tiles.offsetHeight ? `${tiles.getBoundingClientRect().height}px` : "";
    }
  };
  const rest = () => {
    clearTimeout(silence);
    clearTimeout(busy);
    silence = busy = null;
    root()?.classList.remove("wb-silent", "wb-busy");
    if (!dragging) holdTiles(false);
  };
  // The answer to an earlier message says nothing of the work that a later one waits behind.
  const heard = ({ number }) => number >= awaited && rest();
  model.on("msg:custom", heard);
  // What the kernel sends while the page loads may be lost, so its background work waits for this.
  model.send({ event: "ready" });

  on("pointerdown", (event) => {
    if (!isOurs(event)) return;
    dragging = event.target.closest(`.noUi-target, ${HANDLE}`) !== null;
    // A click elsewhere does not close the last drag's step of undo, whose final value may still be on its way.
    if (dragging) holdTiles(true);
    tell(dragging ? "press" : "ping", trackOf(event));
  });
  for (const type of ["pointerup", "pointercancel"]) {
    on(type, () => {
      if (dragging) setTimeout(() => tell("release"));
      dragging = false;
    });
  }
  // The answer to a ping queues behind the work that an edit starts, so a late one means the figures are stale.
  for (const type of ["change", "click", "keyup"]) {
    on(type, (event) => isOurs(event) && setTimeout(() => tell("ping"), 100));
  }
  // The browser's own undo would walk back through every box on the page, and rewrite them behind the design's back.
  let unentered = null;
  on("beforeinput", ({ target }) => {
    if (unentered?.box !== target) unentered = { box: target, before: target.value };
  });
  for (const type of ["change", "focusout"]) on(type, () => (unentered = null));
  on("keydown", (event) => {
    const wholePage = event.target === document.body && root()?.classList.contains("wb-page");
    if (!isOurs(event) && !wholePage) return;
    const key = event.key.toLowerCase();
    const typing = event.target.matches("input[type=text], textarea");
    if ((event.ctrlKey || event.metaKey) && (key === "z" || key === "y")) {
      event.preventDefault();
      event.stopPropagation();
      const action = key === "y" || event.shiftKey ? "redo" : "undo";
      if (typing && unentered) {
        unentered.box.value = unentered.before;
        unentered = null;
      } else if (!(typing && event.target.closest(".wb-form"))) { // a task's options are no part of the design
        tell(action, "");
      }
    } else if (!event.repeat && !typing) {
      tell("touch", trackOf(event));
    }
  });
  for (const type of ["pointerover", "focusin"]) {
    on(type, (event) => {
      if (!isOurs(event)) return;
      const control = event.target.closest(".wb-control");
      const titled = control?.querySelector(`span > ${TITLED}`) ?? control?.querySelector(TITLED);
      const help = event.target.closest(".bqplot") ? CHART_HELP : (titled ?? event.target.closest(TITLED))?.title;
      const line = help && root().querySelector(".wb-help span");
      if (line) line.textContent = help;
    });
  }
  return () => {
    listening.abort();
    model.off("msg:custom", heard);
    rest();
  };
}

export default { render };

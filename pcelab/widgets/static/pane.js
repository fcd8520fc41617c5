// Shows a plotly figure or a piece of HTML. The kernel sends plotly.js once for each page.
const INK = "#222222";
const CONFIG = {
  displaylogo: false,
  typesetMath: false,
  doubleClick: "reset",
  modeBarButtons: [["zoom2d", "pan2d", "resetViews", "toImage"]],
};

function library() {
  if (!globalThis.pcelabLibrary) {
    const shared = { page: Math.random().toString(36).slice(2), plotly: null };
    shared.ready = new Promise((resolve) => (shared.resolve = resolve));
    globalThis.pcelabLibrary = shared;
  }
  return globalThis.pcelabLibrary;
}

async function install(packed) {
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  const source = new Blob([await new Response(stream).arrayBuffer()], { type: "text/javascript" });
  const url = URL.createObjectURL(source);
  await import(url);
  URL.revokeObjectURL(url);
  library().plotly = globalThis.Plotly;
  library().resolve();
}

function initialize({ model }) {
  model.on("msg:custom", (message, buffers) => {
    if (message.kind === "plotly" && !library().plotly) install(buffers[0]);
  });
}

function render({ model, el }) {
  const plot = Object.assign(document.createElement("div"), { className: "pce-plot" });
  const page = Object.assign(document.createElement("div"), { className: "pce-page" });
  el.append(plot, page);
  let scheduled = false;
  let asked = false;

  async function draw() {
    const content = model.get("content");
    const isFigure = content.startsWith("{");
    plot.hidden = !isFigure;
    page.hidden = isFigure;
    if (!isFigure) {
      page.innerHTML = content;
    } else if (!library().plotly) {
      if (!asked) {
        model.send({ kind: "plotly", page: library().page });
        library().ready.then(schedule);
      }
      asked = true;
      return;
    } else if (plot.clientWidth && plot.clientHeight) {
      const { data, layout } = JSON.parse(content.replaceAll(INK, getComputedStyle(el).color));
      Object.assign(layout, { width: plot.clientWidth, height: plot.clientHeight });
      await library().plotly.react(plot, data, layout, CONFIG);
    }
    el.dataset.draws = Number(el.dataset.draws ?? 0) + 1;
  }

  // However fast the changes come, only the latest is drawn, at most once a frame.
  function schedule() {
    if (scheduled) return;
    scheduled = true;
    requestAnimationFrame(() => {
      scheduled = false;
      draw();
    });
  }

  function pick(event) {
    const cell = event.target.closest("[data-order]");
    if (cell && (event.type === "click" || event.key === "Enter")) {
      event.stopPropagation();
      model.send({ kind: "pick", ...cell.dataset });
    }
  }

  page.addEventListener("click", pick);
  page.addEventListener("keydown", pick);
  model.on("change:content", schedule);
  const size = new ResizeObserver(() => plot.hidden || schedule());
  size.observe(plot);
  const theme = new MutationObserver(schedule);
  theme.observe(document.body, { attributeFilter: ["data-jp-theme-name", "data-vscode-theme-kind"] });
  schedule();
  return () => {
    model.off("change:content", schedule);
    size.disconnect();
    theme.disconnect();
    library().plotly?.purge(plot);
  };
}

export default { initialize, render };

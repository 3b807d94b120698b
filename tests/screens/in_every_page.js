// Lets a test see when the page waits for the server, and lose its session as a long sleep does.
const RealSocket = WebSocket;
window.link = { last: 0, asked: false, opened: 0, forget: false };
window.WebSocket = class extends RealSocket {
  constructor(url, protocols) {
    // The third protocol is the session to go back to.
    super(url, link.forget ? protocols.slice(0, 2) : protocols);
    link.socket = this;
    super.addEventListener("open", () => Object.assign(link, { opened: link.opened + 1, forget: false, last: performance.now() }));
    super.addEventListener("message", () => Object.assign(link, { asked: false, last: performance.now() }));
  }
  // Streamlit draws the whole page anew for every few messages, so they are handed over in bunches.
  addEventListener(kind, listener, options) {
    const PAUSE_MS = 120, LONGEST_MS = 1000, held = [];
    let timer;
    const handOver = () => (held.splice(0).forEach(listener), (link.last = performance.now()));
    const hold = (message) => {
      held.push(message);
      clearTimeout(timer);
      if (window.hurried && message.timeStamp - held[0].timeStamp < LONGEST_MS) timer = setTimeout(handOver, PAUSE_MS);
      else handOver();
    };
    super.addEventListener(kind, kind === "message" ? hold : listener, options);
  }
  send(message) {
    Object.assign(link, { asked: true, last: performance.now() });
    super.send(message);
  }
};

// With no graphics card, drawing a map is a third of a test's work. It is done only while a test looks at the pixels.
for (const name of ["drawArrays", "drawElements", "drawArraysInstanced", "drawElementsInstanced", "clear"]) {
  const real = WebGL2RenderingContext.prototype[name];
  WebGL2RenderingContext.prototype[name] = function (...given) {
    if (window.drawing) real.apply(this, given);
  };
}

// A test needs no motion, and few frames. With no graphics card, each frame takes a share of the processor.
if (window.hurried) {
  const still = new CSSStyleSheet();
  still.replaceSync("*, ::before, ::after { animation: none !important; transition: none !important; caret-color: transparent !important }");
  document.adoptedStyleSheets = [still];
  const FRAME_MS = 60, waiting = new Map();
  let count = 0, timer;
  const frame = () => {
    timer = undefined;
    for (const [id, draw] of [...waiting]) if (waiting.delete(id)) draw(performance.now());
  };
  window.requestAnimationFrame = (draw) => ((timer ??= setTimeout(frame, FRAME_MS)), waiting.set(++count, draw), count);
  window.cancelAnimationFrame = (id) => waiting.delete(id);

  const getContext = HTMLCanvasElement.prototype.getContext;
  HTMLCanvasElement.prototype.getContext = function (kind, options) {
    return getContext.call(this, kind, { ...options, antialias: false });
  };
}

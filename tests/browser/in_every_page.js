// Lets a test see when the page waits for the server, and lose its session as a long sleep does.
const RealSocket = WebSocket;
window.link = { last: 0, asked: false, opened: 0, forget: false };
window.WebSocket = class extends RealSocket {
  constructor(url, protocols) {
    // The third protocol is the session to go back to.
    super(url, link.forget ? protocols.slice(0, 2) : protocols);
    link.socket = this;
    this.addEventListener("open", () => Object.assign(link, { opened: link.opened + 1, forget: false, last: performance.now() }));
    this.addEventListener("message", () => Object.assign(link, { asked: false, last: performance.now() }));
  }
  send(message) {
    Object.assign(link, { asked: true, last: performance.now() });
    super.send(message);
  }
};

// With no graphics card, drawing a map is a third of a test's work. It starts when a test first looks at the pixels.
for (const name of ["drawArrays", "drawElements", "drawArraysInstanced", "drawElementsInstanced", "clear"]) {
  const real = WebGL2RenderingContext.prototype[name];
  WebGL2RenderingContext.prototype[name] = function (...given) {
    if (window.drawing) real.apply(this, given);
  };
}

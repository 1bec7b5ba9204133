// What batui adds to textual.js: progress, records, the address, visibility, pictures and touch.
// browser.py, absence.py and pictures.py describe the messages.
"use strict";

const PROGRESS = "batui progress"; // the key in localStorage
const LONGEST_PROGRESS = 150_000; // characters; with more, the server would close the connection
const DRAG_PIXELS = 12; // a finger that moves less is tapping
const WHEEL_PIXELS = 36; // of a swipe, for one turn of the mouse's wheel
const KEYS_WITHIN_A_WORD = [16, 17, 18, 229]; // Shift, Ctrl, Alt, and any key that composes

const terminal = document.getElementById("terminal");
const keyboardButton = document.getElementById("keyboard");
const hasTouch = navigator.maxTouchPoints > 0;
const textarea = () => terminal.querySelector("textarea");
let socket = null;

// The address comes from the browser, so it is right under any name that the host goes by.
terminal.dataset.sessionWebsocketUrl = new URL("ws", location.href).href.replace(/^http/, "ws");

// Letters are about 0.6 wide and 1.35 high. They are as large as leaves room for 120 by 36 of them,
// but at least 12 pixels, unless a screen of 80 by 24 would then not fit.
const fontFor = (columns, rows) => Math.min(innerWidth / columns / 0.6, innerHeight / rows / 1.35);
const fontSize = Math.min(Math.max(fontFor(120, 36), 12), fontFor(80, 24), 22);
terminal.dataset.fontSize = Math.max(Math.floor(fontSize), 7);

function send(kind, content) {
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify([kind, content]));
}

// Progress, records and the address

function tellApp(progress) {
  let place = location.hash.slice(1);
  try {
    place = decodeURIComponent(place);
  } catch {
    // The app says that it has no such lesson.
  }
  send("page", { progress, place });
}

function keptProgress() {
  try {
    return (localStorage.getItem(PROGRESS) ?? "").slice(0, LONGEST_PROGRESS);
  } catch {
    return null;
  }
}

// Returns whether the browser kept it.
function keep(key, text) {
  try {
    localStorage.setItem(key, text);
    return true;
  } catch {
    tellApp(null);
    return false;
  }
}

const fromApp = {
  progress({ before, after }) {
    if (keptProgress() !== before) {
      tellApp(keptProgress()); // another tab has stored its own version first
    } else if (after.length > LONGEST_PROGRESS) {
      tellApp(null);
    } else if (keep(PROGRESS, after)) {
      tellApp(after);
    }
  },
  damaged: () => keep(`${PROGRESS}, damaged`, localStorage.getItem(PROGRESS)),
  place: (place) => history.replaceState(null, "", place ? `#${encodeURI(place)}` : location.pathname),
  file({ name, text }) {
    const href = URL.createObjectURL(new Blob([text], { type: "application/json" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
  },
  picture: (patches) => (lastDrawing = lastDrawing.then(() => draw(patches))),
  typing(isTyping) {
    keyboardButton.hidden = !(isTyping && hasTouch);
    if (!isTyping) textarea().inputMode = "none";
  },
};

// textual.js keeps its connection to itself, and ignores the messages that it does not know.
window.WebSocket = class extends WebSocket {
  constructor(...settings) {
    super(...settings);
    socket = this;
    this.addEventListener("open", () => tellApp(keptProgress()));
    this.addEventListener("open", tellVisibility);
    this.addEventListener("message", ({ data }) => {
      const [kind, message] = typeof data === "string" ? JSON.parse(data) : [];
      if (kind === "batui") Object.entries(message).forEach(([name, value]) => fromApp[name](value));
    });
  }

  // Only here does textual.js tell the size of its terminal.
  send(message) {
    const [kind, size] = JSON.parse(message);
    if (kind === "resize") {
      grid = { columns: size.width, rows: size.height };
      requestAnimationFrame(measureCells);
    }
    super.send(message);
  }
};

addEventListener("storage", () => tellApp(keptProgress())); // another tab has changed it
addEventListener("hashchange", () => location.reload()); // a link to another step
document.getElementById("again").addEventListener("click", (event) => {
  event.preventDefault();
  location.reload();
});

// Nothing runs for a tab that is hidden.

function tellVisibility() {
  send("hidden", document.hidden);
}

document.addEventListener("visibilitychange", tellVisibility);

// Real pixels go on a canvas that lies exactly over the terminal's characters.

const picture = document.getElementById("picture");
let grid = null; // the terminal's columns and rows
let lastDrawing = Promise.resolve();

function measureCells() {
  const screen = terminal.querySelector(".xterm-screen");
  if (!screen || !grid) return;
  const { left, top, width, height } = screen.getBoundingClientRect();
  const cell = [width / grid.columns, height / grid.rows].map((side) => Math.round(side * devicePixelRatio));
  const inPixels = (length) => `${length}px`;
  Object.assign(picture.style, {
    left: inPixels(left), top: inPixels(top), width: inPixels(width), height: inPixels(height),
  });
  send("cell", cell);
}

function imageOf({ png }) {
  const bytes = Uint8Array.from(atob(png), (letter) => letter.charCodeAt(0));
  return createImageBitmap(new Blob([bytes], { type: "image/png" }));
}

// All the patches replace the earlier ones at once.
async function draw(patches) {
  try {
    const images = await Promise.all(patches.map(imageOf));
    const [across, down] = images.length
      ? [images[0].width / patches[0].width, images[0].height / patches[0].height]
      : [1, 1];
    Object.assign(picture, { width: grid.columns * across, height: grid.rows * down }); // this clears it
    images.forEach((image, n) => {
      picture.getContext("2d").drawImage(image, patches[n].x * across, patches[n].y * down);
      image.close();
    });
  } catch (error) {
    console.error(error); // The next picture may do better.
  }
  send("drawn");
}

// Keys work without a click first. A tablet's own keyboard stays down until it is asked for.

function focusTerminal() {
  if (!textarea()) return;
  textarea().inputMode ||= "none";
  textarea().focus();
}

new MutationObserver(focusTerminal).observe(document.body, { attributeFilter: ["class"] });
addEventListener("click", focusTerminal);
keyboardButton.addEventListener("click", () => {
  textarea().blur();
  textarea().inputMode = "text";
});

// A phone's keyboard composes a whole word. The terminal sends it a moment after it has ended, and
// drops it if the focus goes first. So it is sent from here then, and a tap or a click ends it.

let isComposing = false;
let unsentWord = "";

terminal.addEventListener("compositionupdate", ({ data }) => {
  isComposing = true;
  unsentWord = data;
});

terminal.addEventListener("compositionend", ({ data }) => {
  isComposing = false;
  unsentWord = data;
  setTimeout(() => {
    if (!isComposing) unsentWord = ""; // the terminal has sent it by now
  });
});

function forgetWordAtRealKey({ keyCode }) {
  if (!KEYS_WITHIN_A_WORD.includes(keyCode)) unsentWord = ""; // the terminal sends it at once
}

function sendWord() {
  if (unsentWord) send("stdin", unsentWord);
  unsentWord = "";
}

function endWord() {
  if (!unsentWord) return;
  textarea().blur(); // this ends the keyboard's word, and leads to sendWord
  textarea().focus();
}

terminal.addEventListener("keydown", forgetWordAtRealKey, { capture: true });
terminal.addEventListener("blur", sendWord, { capture: true });
for (const type of ["mousedown", "visibilitychange", "pagehide"]) {
  addEventListener(type, endWord, { capture: true });
}

// The terminal knows only a mouse. So a tap becomes a click, a swipe across becomes a drag, and a
// swipe up or down turns the wheel. Browsers do make clicks of taps, but not of every one.

let finger = null;

function asMouse(type, { clientX, clientY }, more = {}) {
  const buttons = type === "mousedown" || type === "mousemove" ? 1 : 0;
  const settings = { clientX, clientY, buttons, bubbles: true, cancelable: true, ...more };
  const Kind = type === "wheel" ? WheelEvent : MouseEvent;
  terminal.querySelector(".xterm-screen").dispatchEvent(new Kind(type, settings));
}

terminal.addEventListener("touchstart", ({ touches }) => {
  const { clientX, clientY } = touches[0];
  if (finger?.gesture === "drag") asMouse("mouseup", finger.last);
  const start = { clientX, clientY };
  finger = touches.length === 1 ? { start, last: start, gesture: "tap" } : null;
});

terminal.addEventListener("touchmove", ({ touches: [touch] }) => {
  if (!finger) return;
  const [across, down] = [touch.clientX - finger.last.clientX, touch.clientY - finger.last.clientY];
  if (finger.gesture === "tap" && Math.hypot(across, down) > DRAG_PIXELS) {
    finger.gesture = Math.abs(across) > Math.abs(down) ? "drag" : "wheel";
    if (finger.gesture === "drag") asMouse("mousedown", finger.start);
  }
  if (finger.gesture === "drag") {
    asMouse("mousemove", touch);
  } else if (finger.gesture === "wheel" && Math.abs(down) > WHEEL_PIXELS) {
    asMouse("wheel", finger.start, { deltaY: -Math.sign(down), deltaMode: WheelEvent.DOM_DELTA_LINE });
  } else {
    return;
  }
  finger.last = { clientX: touch.clientX, clientY: touch.clientY };
});

for (const type of ["touchend", "touchcancel"]) {
  terminal.addEventListener(type, (event) => {
    if (!finger) return;
    const isTap = finger.gesture === "tap" && type === "touchend";
    if (event.cancelable) event.preventDefault(); // or the browser would click a second time
    if (isTap) asMouse("mousedown", finger.start);
    if (isTap || finger.gesture === "drag") asMouse("mouseup", finger.last);
    finger = null;
  });
}

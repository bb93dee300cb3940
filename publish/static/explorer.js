// Brings a page's explorers to life. All physics and plotting is Python's, through python.js.
(() => {
  "use strict";

  const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

  /**
   * Turn `part` from the markup `old` into `fresh`, where those differ only in values and words.
   * That parses nothing, and the rest need not be laid out again. Return false if it cannot.
   */
  function mend(part, old, fresh) {
    const [before, after] = [old.split("<"), fresh.split("<")];
    if (before.length !== after.length || before[0] !== after[0] || fresh.includes("<!")) return false;
    const elements = part.querySelectorAll("*");
    for (let n = 1, count = 0; n < after.length; n++) {
      const element = after[n][0] === "/" ? null : elements[count++];
      if (before[n] === after[n]) continue;
      if (!element || after[n].includes("&")) return false;
      const [[oldTag, oldWords], [tag, words]] = [before[n].split(">"), after[n].split(">")];
      const [was, now] = [oldTag.split('"'), tag.split('"')]; // names and values by turns
      if (was.length !== now.length) return false;
      for (let k = 0; k < now.length; k++) {
        if (was[k] === now[k]) continue;
        const name = k % 2 && / ([\w-]+)=$/.exec(now[k - 1])?.[1];
        if (!name) return false;
        element.setAttribute(name, now[k]);
      }
      if (words === oldWords) continue;
      if (!words || !oldWords || tag.endsWith("/")) return false;
      element.firstChild.data = words;
    }
    return true;
  }

  /** Give `old` the children of `fresh`, but keep those that it has already, with their layout. */
  function refill(old, fresh) {
    const [was, now] = [[...old.childNodes], [...fresh.childNodes]];
    if (was.length === 1 && now.length === 1 && was[0].nodeName === "svg" && now[0].nodeName === "svg") {
      for (const { name, value } of now[0].attributes) {
        if (was[0].getAttribute(name) !== value) was[0].setAttribute(name, value);
      }
      return refill(was[0], now[0]);
    }
    for (const node of now) {
      const found = was.slice(0, 12).findIndex((other) => other.isEqualNode(node));
      if (found >= 0) was.splice(0, found + 1).slice(0, -1).forEach((gone) => gone.remove());
      else if (node.nodeName === "g" && was[0]?.cloneNode().isEqualNode(node.cloneNode())) refill(was.shift(), node);
      else old.insertBefore(node, was[0] ?? null);
    }
    was.forEach((gone) => gone.remove());
  }

  /** One row of controls. `value` is always one that the explorer accepts. */
  class Control {
    constructor(row, changed) {
      this.kind = row.dataset.kind;
      this.input = row.querySelector("[name]");
      this.box = row.querySelector("[type=number]");
      this.name = this.input.name;
      this.label = row.querySelector("label").textContent;
      this.unit = row.querySelector(".kz-unit").textContent;
      this.log = "log" in this.input.dataset;
      this.initial = this.parse(this.typed());
      this.set(this.initial);

      const take = (value, source) => {
        if (value === undefined) return;
        if (value !== this.value) {
          this.value = value;
          changed(); // first, so that Python is at work while the row is brought up to date
        }
        this.set(value, source);
      };
      // Half-typed text is seldom a phasor yet, so a text box waits for Enter or for a move away.
      this.input.addEventListener(this.kind === "entry" ? "change" : "input", () =>
        take(this.box ? this.slid() : this.parse(this.typed())),
      );
      this.box?.addEventListener("input", () => take(this.parse(this.box.value), this.box));
    }

    typed() {
      return this.kind === "toggle" ? String(this.input.checked) : (this.box ?? this.input).value;
    }

    slid() {
      const position = Number(this.input.value);
      const value = Number(this.log ? (10 ** position).toPrecision(3) : position.toPrecision(12));
      return Math.min(Math.max(value, Number(this.box.min)), Number(this.box.max));
    }

    /** Return the value that `text` stands for, or undefined if this control has no such value. */
    parse(text) {
      if (this.kind === "toggle") return text === "true" ? true : text === "false" ? false : undefined;
      if (this.kind === "choice") return [...this.input.options].find((o) => o.value === text)?.value;
      if (this.kind === "entry") return text.length <= this.input.maxLength ? text : undefined;
      const value = NUMBER.test(text) ? Number(text) : NaN;
      return value >= Number(this.box.min) && value <= Number(this.box.max) ? value : undefined;
    }

    set(value, source) {
      this.value = value;
      if (this.kind === "toggle") this.input.checked = value;
      else this.input.value = this.log ? Math.log10(value) : value;
      if (!this.box) return;
      if (source !== this.box) this.box.value = value;
      this.box.removeAttribute("aria-invalid");
      this.input.setAttribute("aria-valuetext", `${value} ${this.unit}`.trim());
    }
  }

  /** One `stage` of the figure `root`, and the code that draws it: the book's, or the reader's edit. */
  class Explorer {
    constructor(root, stage, code) {
      this.root = root;
      this.stage = stage;
      this.code = code;
      this.name = root.dataset.name;
      this.part = (name) => stage.querySelector(`.kz-${name}`);
      const rows = [...stage.querySelectorAll(".kz-control")];
      this.controls = rows.map((row) => new Control(row, () => this.moved()));
      this.note = "";
      this.written = [];
      this.status = this.part("status");
      this.parts = [...stage.querySelectorAll(".kz-layer"), this.part("legend"), this.part("readout")];
    }

    show(state, message) {
      if (this.root.dataset.state !== state) this.root.dataset.state = state;
      if (this.status.textContent !== message) this.status.textContent = message;
    }

    enable(queue) {
      this.queue = queue;
      this.part("controls").disabled = false;
      this.progress = Object.assign(document.createElement("progress"), { value: 0 });
      this.progress.setAttribute("aria-label", "Loading Python");
      this.part("bar").append(this.progress);
      this.button("Reset", () => {
        for (const control of this.controls) control.set(control.initial);
        this.moved();
      });
      this.button("Copy link", () => this.copyLink());
      const full = this.button("Full screen", () => this.fill(!this.isFull(), full));
      document.addEventListener("fullscreenchange", () => {
        if (!document.fullscreenElement && this.isFull()) this.fill(false, full);
      });
      this.stage.addEventListener("keydown", ({ key }) => {
        if (key === "Escape" && this.isFull()) this.fill(false, full);
      });
      for (const control of this.controls) {
        control.box?.addEventListener("change", () => this.checkTyped(control));
      }
      this.show("loading", "Loading Python…");
      const watch = new ResizeObserver(() => this.measure());
      for (const part of this.stage.children) watch.observe(part);
    }

    /** Tell the stage its height, so that a move lays out nothing beyond it. See explorer.css. */
    measure() {
      const [first, last] = [this.part("picture"), this.part("bar")].map((part) => part.getBoundingClientRect());
      this.stage.style.containIntrinsicHeight = `${last.bottom - first.top}px`;
      this.stage.classList.add("kz-measured");
    }

    /** Take the place of another stage, with those of its moved controls that this one has too. */
    follow(other) {
      for (const control of this.controls) {
        const old = other.controls.find(({ name }) => name === control.name);
        const moved = old && old.value !== old.initial ? control.parse(String(old.value)) : undefined;
        control.set(moved ?? control.initial);
      }
      if (other !== this) other.stage.replaceWith(this.stage);
      this.root.dispatchEvent(new Event("kz-stage", { bubbles: true }));
      if (this.stopped) this.stop(...this.stopped);
      else this.moved();
    }

    button(text, action) {
      const button = Object.assign(document.createElement("button"), { type: "button", textContent: text });
      button.addEventListener("click", action);
      return this.part("bar").appendChild(button);
    }

    /** Say something that stays until the next move. */
    tell(note) {
      this.note = note;
      if (this.root.dataset.state !== "loading") this.status.textContent = note;
    }

    checkTyped({ box, label, value }) {
      if (box.value !== "" && Number(box.value) === value) return;
      box.setAttribute("aria-invalid", "true");
      this.tell(`${label} must be from ${box.min} to ${box.max}. The figure shows ${value}.`);
    }

    readLink() {
      const query = new URLSearchParams(location.search);
      const refused = [];
      for (const control of this.controls) {
        const text = query.get(`${this.name}.${control.name}`);
        if (text === null) continue;
        const value = control.parse(text);
        if (value === undefined) refused.push(control.label);
        else control.set(value);
      }
      if (refused.length) this.note = `The link's value is not allowed, and was ignored: ${refused.join(", ")}.`;
    }

    async copyLink() {
      const url = new URL(location.href);
      for (const { name, value } of this.controls) url.searchParams.set(`${this.name}.${name}`, value);
      if (this.root.id) url.hash = this.root.id;
      history.replaceState(null, "", url);
      const more = this.code.edited ? " It does not carry your code." : "";
      try {
        await navigator.clipboard.writeText(url.href);
        this.tell(`The link to these settings is copied.${more}`);
      } catch {
        this.tell(`The link to these settings is in the address bar.${more}`);
      }
    }

    isFull() {
      return this.stage.classList.contains("kz-full");
    }

    /** The class alone fills the window, for phones that have no true full screen. */
    fill(full, button) {
      this.stage.classList.toggle("kz-full", full);
      button.textContent = full ? "Leave full screen" : "Full screen";
      if (full) this.stage.requestFullscreen?.().catch(() => {});
      else if (document.fullscreenElement) document.exitFullscreen();
    }

    /** The page's own picture is right for the first values, so only a link's have to wait for a draw. */
    wake() {
      if (!this.stage.isConnected || this.controls.some(({ value, initial }) => value !== initial)) return;
      this.progress.remove();
      this.show("live", this.note);
    }

    moved() {
      this.note = this.code.edited ? "Drawn by your code." : "";
      this.root.setAttribute("aria-busy", "true");
      this.queue.add(this);
    }

    request() {
      const values = Object.fromEntries(this.controls.map(({ name, value }) => [name, value]));
      return { uid: this.root.dataset.uid, ...this.code, values };
    }

    receive(view) {
      const { error, layers, legend, readout } = view;
      this.progress.remove();
      if (!this.stage.isConnected) return;
      this.root.classList.toggle("kz-stale", error !== undefined);
      if (error === undefined) {
        // Python has escaped every text in these.
        const { parts } = this;
        [...layers, legend, readout].forEach((html, n) => {
          const old = this.written[n] ?? parts[n].innerHTML; // a screen reader would repeat the same words
          this.written[n] = html;
          if (html === old || mend(parts[n], old, html)) return;
          refill(parts[n], Object.assign(parts[n].cloneNode(false), { innerHTML: html }));
        });
        this.show("live", this.note);
      } else {
        this.show("error", error);
      }
      this.root.dispatchEvent(new CustomEvent("kz-drawn", { bubbles: true, detail: view }));
      if (!this.queue.waiting.includes(this)) this.root.removeAttribute("aria-busy");
    }

    /** Go back to a still figure, with controls that match it if it was never redrawn. */
    stop(state, reason) {
      this.stopped = [state, reason];
      if (!this.stage.isConnected) return;
      if (this.root.dataset.state === "loading") this.controls.forEach((c) => c.set(c.initial));
      this.part("controls").disabled = true;
      if (this.isFull()) this.fill(false, this.part("bar").lastChild);
      this.part("bar").replaceChildren(this.status);
      this.root.removeAttribute("aria-busy");
      this.show(state, `This figure is still, because ${reason}`);
    }
  }

  /** One draw runs at a time, and reads the controls as it starts, so only the newest values count. */
  class Queue {
    waiting = [];
    #python = null;

    add(explorer) {
      this.waiting = [explorer, ...this.waiting.filter((other) => other !== explorer)];
      this.#next();
    }

    /** Draw with this Python from now on. `failed` hears why, if it ends. */
    open(python, failed) {
      this.#python = python;
      this.failed = failed;
      this.#next();
    }

    async #next() {
      if (!this.#python || this.busy) return;
      this.busy = true;
      while (this.waiting.length) {
        const explorer = this.waiting.shift();
        const view = await this.#python.call("draw", explorer.request()).catch(this.failed);
        if (!view) return;
        explorer.receive(view);
      }
      this.busy = false;
    }
  }

  /** Let editor.js put a stage that the reader's code drew in place of the book's, and take it away. */
  function allowEdits(book) {
    let shown = book;
    book.root.addEventListener("kz-edit", ({ detail }) => {
      const before = shown;
      shown = detail ? new Explorer(book.root, detail.stage, { source: detail.source, edited: true }) : book;
      if (detail) {
        shown.enable(new Queue());
        shown.queue.open(detail.python, detail.failed);
      }
      if (shown !== before) shown.follow(before);
    });
  }

  async function main() {
    if (document.readyState === "loading") {
      await new Promise((resolve) => document.addEventListener("readystatechange", resolve));
    }
    const explorers = [...document.querySelectorAll(".kz-explorer")].map((root) => {
      const source = root.querySelector(".kz-code pre").textContent;
      return new Explorer(root, root.querySelector(".kz-stage"), { source });
    });
    const stop = (state, reason) => explorers.forEach((one) => one.stop(state, reason));
    if (location.protocol === "file:") {
      return stop("static", "the page was opened as a file, and not from a web server.");
    }
    const queue = new Queue();
    for (const explorer of explorers) {
      explorer.enable(queue);
      explorer.readLink();
      allowEdits(explorer);
    }

    if (!window.kzPython) await new Promise((resolve) => addEventListener("kz-python", resolve));
    const python = window.kzPython.page;
    const failed = ({ message }) => stop("error", `Python could not run (${message}). Reload to try again.`);
    python.onprogress = (share) => explorers.forEach(({ progress }) => (progress.value = share));
    python.ready.then(() => {
      // Each is drawn once, nearest first, so that the reader's first move finds its axes made.
      const distance = ({ root }) => (root.offsetParent ? Math.abs(root.getBoundingClientRect().top) : 1e9);
      const untouched = explorers.filter((explorer) => !queue.waiting.includes(explorer));
      for (const explorer of untouched) explorer.wake();
      queue.waiting.push(...untouched.sort((a, b) => distance(a) - distance(b)));
      queue.open(python, failed);
    }, failed);
  }

  main();
})();

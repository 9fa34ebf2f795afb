// Drawing a new route, a click at a time. Nothing is saved until it is finished.

class Drawing {
  constructor(pointer) {
    Object.assign(this, { pointer, points: [], settled: null, clicks: Promise.resolve() });
  }

  hint() {
    const steps = [
      `Click the stop where the route begins. ${TERMINAL_HINT}`,
      "Click the streets that it should take, then the stop where it ends.",
      "Keep clicking, or finish at the last point. A click on the first makes a loop.",
    ];
    return [
      tag("p", {}, steps[Math.min(2, this.points.length)]),
      button("Finish", () => this.finish(), {
        class: "primary",
        disabled: this.points.length < 2,
        title: "Enter",
      }),
      button("Cancel", () => this.pointer.cancel(), { title: "Esc" }),
    ];
  }

  move({ latlng }) {
    this.pointer.hover = latlng;
    this.pointer.previews.ask({ kind: "draw", points: [...this.points, this.pointer.place(latlng)] });
  }

  // With the pointer off the map, show just what has been clicked.
  rest() {
    this.pointer.previews.cancel();
    Object.assign(this.pointer, { shown: null, hover: null }).paint();
  }

  // A click on the last point finishes, and so a double click does. One on the first closes a loop.
  click({ latlng }) {
    const point = this.pointer.place(latlng);
    const on = (other) => Math.hypot(other.x - point.x, other.y - point.y) * this.pointer.board.top.scale < 8;
    this.inTurn(async () => {
      const { points } = this;
      if (points.length && on(points.at(-1))) return points.length > 1 && this.save(points);
      if (points.length > 1 && on(points[0])) return this.save([...points, points[0]]);
      await this.settle([...points, point]);
    });
  }

  takeBack() {
    this.inTurn(() => (this.points.length ? this.settle(this.points.slice(0, -1)) : this.pointer.cancel()));
  }

  finish() {
    this.inTurn(() => this.save(this.points));
  }

  inTurn(work) {
    this.clicks = this.clicks.then(() => this.pointer.drawing === this && work());
  }

  async settle(points) {
    const answer = points.length ? await preview({ kind: "draw", points }) : null;
    if (answer?.impossible) return refuse(answer.impossible);
    Object.assign(this, { points, settled: answer });
    this.rest();
    update({ message: null });
  }

  save(points) {
    return edit({ kind: "draw", points });
  }
}

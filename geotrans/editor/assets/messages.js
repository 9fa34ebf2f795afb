// What the editor has to say: refusals, news, notices from opening the plan, and how an export went.

const NEWS_MILLISECONDS = 7000;

function refuse(text) {
  update({ message: { text: `${text} Nothing was changed.`, kind: "refused" } });
}

function inform(text, { undoable } = {}) {
  const message = { text, kind: "news", undoable };
  update({ message });
  setTimeout(() => ui.message === message && update({ message: null }), NEWS_MILLISECONDS);
}

function messages() {
  const card = (key, kind, content, close) =>
    tag(
      "div",
      { class: kind, "data-key": key },
      tag("div", { class: "grow" }, content),
      close && iconButton("close", "Dismiss", close),
    );
  const { message } = ui;
  const lost =
    "The editor's server has stopped. Every change that this page showed is saved. " +
    "Run geotrans edit again, and open the address that it prints.";
  const exported = state.export.number !== ui.exportSeen && state.export.status !== "running";
  return [
    link.lost && card("lost", "refused", lost),
    !ui.noticesRead &&
      state.notices.length > 0 &&
      card(
        "notices",
        "news",
        state.notices.map((text) => tag("p", {}, text)),
        () => update({ noticesRead: true }),
      ),
    exported &&
      card("export", state.export.status === "failed" ? "refused" : "news", exportResult(state.export), () =>
        update({ exportSeen: state.export.number }),
      ),
    message &&
      card(
        "message",
        message.kind,
        [message.text, message.undoable && button("Undo", () => act("undo"), { class: "link" })],
        () => update({ message: null }),
      ),
  ];
}

function exportResult({ status, name, folder, files, error }) {
  if (status === "failed") return error;
  const page = (file, label) =>
    files.includes(file) &&
    tag("a", { href: address(`exported/${file}`), target: "_blank", class: "link" }, label);
  return [
    tag("p", {}, nameText(name), " was exported to ", tag("code", {}, folder)),
    shownOffer() && tag("p", {}, "It is without the optimiser's offer, which you have not accepted."),
    tag(
      "p",
      {},
      tag("span", { class: "quiet" }, files.join(", ")),
      page("report.html", "Open the report"),
      page("map.html", "Open the map"),
    ),
  ];
}

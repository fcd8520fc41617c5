// A button that asks the kernel for a file and hands it to the browser. It works under Voilà too.
function render({ model, el }) {
  const button = document.createElement("button");
  button.className = "jupyter-button widget-button";
  button.style.width = "auto";
  button.textContent = `↓ ${model.get("label")}`;
  const ticket = Math.random().toString(36);
  button.addEventListener("click", () => model.send({ ticket }));
  el.append(button);

  function receive(message, buffers) {
    if (message.ticket !== ticket) return;
    const url = URL.createObjectURL(new Blob([buffers[0]]));
    Object.assign(document.createElement("a"), { href: url, download: message.name }).click();
    setTimeout(() => URL.revokeObjectURL(url), 60000);
  }

  model.on("msg:custom", receive);
  return () => model.off("msg:custom", receive);
}

export default { render };

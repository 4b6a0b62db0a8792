// Keep a file that is too large for the server from being sent.
//
// The server would close the connection, and the widget would wait for an answer for ever. The
// file is swapped for a stand-in that holds only its size, and upload.py explains the refusal.

function standInIfTooLarge(input, limit) {
  const [file] = input.files;
  if (!file || file.size <= limit) return;
  const standIn = new DataTransfer();
  standIn.items.add(new File([file.size], file.name, { type: "application/x-pvb-too-large" }));
  input.files = standIn.files;
}

// ipywidgets keeps its file input outside the page, where no listener hears it. The input can
// be reached only at the moment when the button clicks it.
function watchInputOf({ target }) {
  const limit = target.closest?.(".widget-upload")?.className.match(/pvb-limit:(\d+)/)?.[1];
  if (!limit) return;
  const restore = () => delete HTMLInputElement.prototype.click;
  HTMLInputElement.prototype.click = function () {
    restore();
    const check = () => standInIfTooLarge(this, Number(limit));
    this.addEventListener("change", check, { capture: true, once: true });
    this.click();
  };
  setTimeout(restore);
}

window.addEventListener("click", watchInputOf, true);

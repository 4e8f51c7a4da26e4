// Conveniences only: every page works without them.

function addConfidentialButton(area) {
  const button = Object.assign(document.createElement("button"), {
    type: "button",
    className: "quiet small",
    textContent: "Marcar la selección como confidencial",
  });
  button.addEventListener("click", () => {
    const selected = area.value.slice(area.selectionStart, area.selectionEnd);
    area.setRangeText(`[INICIO CONFIDENCIAL]${selected}[FIN CONFIDENCIAL]`, area.selectionStart, area.selectionEnd, "end");
    area.focus();
  });
  area.after(button);
}

function enableSelectAll(master) {
  master.hidden = false;
  master.addEventListener("change", () => {
    for (const box of master.form.elements) {
      if (box.name === master.dataset.selectAll) box.checked = master.checked;
    }
  });
}

const menuEntry = document.querySelector(".masthead [aria-current]");
if (menuEntry) menuEntry.parentElement.scrollLeft = menuEntry.offsetLeft - 80; // on a phone the menu is one row
document.querySelectorAll("textarea[data-confidential]").forEach(addConfidentialButton);
document.querySelectorAll("input[data-select-all]").forEach(enableSelectAll);
document.querySelectorAll("form[data-confirm]").forEach((form) =>
  form.addEventListener("submit", (event) => confirm(form.dataset.confirm) || event.preventDefault()),
);
if (document.querySelector("[data-reload]")) setTimeout(() => location.reload(), 3000);
document.querySelector("a[data-download]")?.click();

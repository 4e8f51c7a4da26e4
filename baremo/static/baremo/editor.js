// The editor of a document's texts: Tiptap, from the django-prose-editor package, with Baremo's own marks and fields.
// What it writes is described in cases/rich/markup.py.

const toolbar = document.querySelector(".toolbar");
const area = toolbar.closest("form").elements.html;
const tiptap = await import(toolbar.dataset.package);

function dataAttribute(name) {
  return {
    default: "",
    parseHTML: (element) => element.getAttribute(`data-${name}`),
    renderHTML: (attributes) => ({ [`data-${name}`]: attributes.value }),
  };
}

function mark(name, priority) {
  return tiptap.Mark.create({
    name,
    priority,
    addAttributes: () => ({ value: dataAttribute(name) }),
    parseHTML: () => [{ tag: `span[data-${name}]` }],
    renderHTML: ({ HTMLAttributes }) => ["span", HTMLAttributes, 0],
    keepOnSplit: name !== "footnote",
  });
}

function atom(name) {
  return tiptap.Node.create({
    name,
    group: "inline",
    inline: true,
    atom: true,
    addAttributes: () => ({
      value: dataAttribute(name),
      text: { default: "", parseHTML: (element) => element.textContent, rendered: false },
    }),
    parseHTML: () => [{ tag: `span[data-${name}]` }],
    renderHTML: ({ node, HTMLAttributes }) => ["span", HTMLAttributes, node.attrs.text],
  });
}

const standard = "Document Paragraph Text HardBreak Bold Italic BulletList OrderedList Blockquote TableRow History Gapcursor";
const holder = Object.assign(document.createElement("div"), { className: "rich editor" });
area.after(holder);
const editor = new tiptap.Editor({
  element: holder,
  content: area.value,
  injectCSS: false,
  editorProps: { attributes: { role: "textbox", "aria-multiline": "true", "aria-label": "Texto del documento" } },
  extensions: [
    ...standard.split(" ").map((name) => tiptap[name]),
    ...[tiptap.ListItem, tiptap.TableCell, tiptap.TableHeader].map((node) => node.extend({ content: "paragraph+" })),
    // Without column widths, which are inline styles.
    tiptap.Table.extend({ renderHTML: () => ["table", ["tbody", 0]], addNodeView: () => null }),
    ...[mark("footnote", 1002), mark("confidential", 1001), atom("field"), atom("ref")],
  ],
  onUpdate() {
    area.value = editor.getHTML();
    area.dispatchEvent(new Event("input", { bubbles: true }));
  },
  onTransaction: () => queueMicrotask(showState),
});

function showState() {
  for (const button of toolbar.querySelectorAll("[data-on]")) {
    button.setAttribute("aria-pressed", editor.isActive(button.dataset.on));
  }
  toolbar.querySelector("[data-in-table]").hidden = !editor.isActive("table");
}

function insert(type, value, text) {
  const marks = (editor.state.storedMarks ?? editor.state.selection.$from.marks()).map((found) => found.toJSON());
  editor.chain().focus().insertContent({ type, attrs: { value, text }, marks }).run();
}

async function insertItem() {
  const code = toolbar.querySelector("[data-item-code]").value.trim();
  const name = `item:${code}:${toolbar.querySelector("[data-item-field]").value}`;
  const response = await fetch(`${toolbar.dataset.figure}?${new URLSearchParams({ nombre: name })}`);
  const { text } = await response.json().catch(() => ({}));
  toolbar.querySelector("[role=status]").textContent = text ? "" : "Ese código no está en el cálculo.";
  if (text) insert("field", name, text);
}

function toggleConfidential() {
  const chain = editor.chain().focus();
  if (editor.isActive("confidential")) chain.unsetMark("confidential").run();
  else chain.setMark("confidential", { value: toolbar.querySelector("[data-owner]").value }).run();
}

const commands = {
  footnote: () => editor.chain().focus().toggleMark("footnote").run(),
  confidential: toggleConfidential,
  table: () => editor.chain().focus().insertTable({ rows: 3, cols: 2, withHeaderRow: true }).run(),
  item: insertItem,
};

for (const button of toolbar.querySelectorAll("[data-do]")) {
  const name = button.dataset.do;
  button.className = "quiet small";
  button.addEventListener("mousedown", (event) => event.preventDefault()); // or the text would lose its selection
  button.addEventListener("click", commands[name] ?? (() => editor.chain().focus()[name]().run()));
}
for (const select of toolbar.querySelectorAll("[data-insert]")) {
  select.addEventListener("change", () => {
    if (select.value) insert(select.dataset.insert, select.value, select.selectedOptions[0].dataset.text);
    select.value = "";
  });
}
toolbar.querySelector("[data-owner]").addEventListener("change", ({ target }) => {
  if (editor.isActive("confidential")) {
    editor.chain().focus().extendMarkRange("confidential").setMark("confidential", { value: target.value }).run();
  }
});
toolbar.querySelector("[data-item-code]")?.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  event.preventDefault();
  insertItem();
});
area.hidden = area.labels[0].hidden = true;
toolbar.hidden = false;
showState();

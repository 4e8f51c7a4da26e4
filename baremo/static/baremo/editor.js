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
      owner: { default: null, parseHTML: (element) => element.dataset.owner, renderHTML: ({ owner }) => ({ "data-owner": owner }) },
      text: { default: "", parseHTML: (element) => element.textContent, rendered: false },
    }),
    parseHTML: () => [{ tag: `span[data-${name}]` }],
    renderHTML: ({ node, HTMLAttributes }) => ["span", HTMLAttributes, node.attrs.text],
  });
}

const standard = [
  "Document Paragraph Text HardBreak Bold Italic Subscript Superscript",
  "BulletList OrderedList ListItem Blockquote TableRow History Gapcursor",
].join(" ");
const holder = Object.assign(document.createElement("div"), { className: "rich editor" });
area.after(holder);
const editor = new tiptap.Editor({
  element: holder,
  content: area.value,
  injectCSS: false,
  editorProps: {
    attributes: { role: "textbox", "aria-multiline": "true", "aria-label": "Texto del documento" },
    transformPastedHTML: withoutUnseenText,
    transformPasted: (slice) => new slice.constructor(withSecrecy(slice.content), slice.openStart, slice.openEnd),
    handleKeyDown: (view, event) => event.key === "Enter" && editor.isActive("footnote") && editor.commands.setHardBreak(),
  },
  extensions: [
    ...standard.split(" ").map((name) => tiptap[name]),
    ...[tiptap.TableCell, tiptap.TableHeader].map((node) => node.extend({ content: "paragraph+" })),
    // Without column widths, which are inline styles.
    tiptap.Table.extend({ renderHTML: () => ["table", ["tbody", 0]], addNodeView: () => null }),
    ...[mark("footnote", 1002), mark("confidential", 1001), atom("field"), atom("ref")],
  ],
  onUpdate() {
    area.value = editor.getHTML();
    area.dispatchEvent(new Event("input", { bubbles: true }));
  },
  onSelectionUpdate: () => queueMicrotask(keepTableSecret),
  onTransaction: () => queueMicrotask(showState),
});

// Styles are renamed before parsing, since the page's CSP reports every inline one.
function withoutUnseenText(html) {
  const inert = html.replace(/<style[^]*?<\/style>/gi, "").replace(/(<[^<>]*\s)style=/gi, "$1data-look=");
  const pasted = new DOMParser().parseFromString(inert, "text/html");
  for (const element of pasted.querySelectorAll("s, strike, del, [data-look]")) {
    const look = element.dataset.look;
    if (element.matches("s, strike, del") || /display:\s*none|line-through/i.test(look)) element.remove();
  }
  return pasted.body.innerHTML;
}

function currentSecrecy() {
  const { storedMarks, selection } = editor.state;
  const marks = selection.empty ? (storedMarks ?? selection.$from.marks()) : selection.$from.marksAcross(selection.$to);
  return marks?.find((found) => found.type.name === "confidential");
}

// What is pasted into a confidential passage is confidential too.
function withSecrecy(content, secrecy = currentSecrecy()) {
  if (!secrecy) return content;
  const nodes = content.content.map((node) =>
    node.isInline ? node.mark(secrecy.addToSet(node.marks)) : node.copy(withSecrecy(node.content, secrecy)),
  );
  return content.constructor.from(nodes);
}

// An empty cell holds no mark, so it takes that of its table if all the others have one.
function keepTableSecret() {
  const { $from, empty } = editor.state.selection;
  const table = empty && !$from.parent.content.size && tiptap.findParentNodeClosestToPos($from, (node) => node.type.name === "table");
  if (!table) return;
  const marks = tiptap.findChildren(table.node, (node) => node.isInline).map(({ node }) => editor.schema.marks.confidential.isInSet(node.marks));
  if (marks.length && marks.every(Boolean)) editor.view.dispatch(editor.state.tr.addStoredMark(marks[0]));
}

function insertTable() {
  const secrecy = currentSecrecy();
  editor.chain().focus().insertTable({ rows: 3, cols: 2, withHeaderRow: true }).run();
  if (secrecy) editor.view.dispatch(editor.state.tr.addStoredMark(secrecy));
}

function showState() {
  for (const button of toolbar.querySelectorAll("[data-on]")) {
    button.setAttribute("aria-pressed", editor.isActive(button.dataset.on));
  }
  toolbar.querySelector("[data-in-table]").hidden = !editor.isActive("table");
}

function insert(type, value, text, owner) {
  const marks = (editor.state.storedMarks ?? editor.state.selection.$from.marks()).map((found) => found.toJSON());
  editor.chain().focus().insertContent({ type, attrs: { value, text, owner }, marks }).run();
}

async function insertItem() {
  const code = toolbar.querySelector("[data-item-code]").value.trim();
  const name = `item:${code}:${toolbar.querySelector("[data-item-field]").value}`;
  const response = await fetch(`${toolbar.dataset.figure}?${new URLSearchParams({ nombre: name })}`);
  const { text } = await response.json().catch(() => ({}));
  toolbar.querySelector("[role=status]").textContent = text ? "" : "Ese código no está en el cálculo.";
  if (text) insert("field", name, text, "su titular");
}

function toggleConfidential() {
  const chain = editor.chain().focus();
  if (editor.isActive("confidential")) chain.unsetMark("confidential").run();
  else chain.setMark("confidential", { value: toolbar.querySelector("[data-reader]").value }).run();
}

const commands = {
  footnote: () => editor.chain().focus().toggleMark("footnote").run(),
  confidential: toggleConfidential,
  table: insertTable,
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
    const { text, owner } = select.selectedOptions[0].dataset;
    if (select.value) insert(select.dataset.insert, select.value, text, owner);
    select.value = "";
  });
}
toolbar.querySelector("[data-reader]").addEventListener("change", ({ target }) => {
  if (editor.isActive("confidential")) {
    const { from, to } = editor.state.selection;
    const mark = ["confidential", { value: target.value }];
    editor.chain().focus().extendMarkRange("confidential").setMark(...mark).setTextSelection({ from, to }).setMark(...mark).run();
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

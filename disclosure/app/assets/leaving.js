// The browser asks before it closes or reloads a page whose work is not saved.
export default function ({ data }) {
  window.onbeforeunload = data.unsaved ? event => event.preventDefault() : null;
}

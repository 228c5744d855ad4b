export function mount(button) {
  button.addEventListener("click", () => window.print());
}

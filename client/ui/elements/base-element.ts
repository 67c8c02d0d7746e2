import { LitElement, type PropertyValues } from "lit";
import { loadLanguage, messageListeners, selectLanguage } from "../text/messages.ts";

const FOCUSABLE = ":is(input, select, textarea, button):not(:disabled), a[href], summary";

/** The node itself and all that is around it, across shadow roots. */
export function ancestorsOf(node: Node | null): Node[] {
  return node ? [node, ...ancestorsOf(node instanceof ShadowRoot ? node.host : node.parentNode)] : [];
}

const isUsable = (element: Element) =>
  element.isConnected && !element.matches(":disabled") && element.getClientRects().length > 0;

/** What all of the page's elements share: they render in their own language, and do not lose the keyboard's focus. */
export class BaseElement extends LitElement {
  #rerender = () => this.requestUpdate();
  #langObserver = new MutationObserver(this.#rerender);

  override connectedCallback(): void {
    super.connectedCallback();
    messageListeners.add(this.#rerender);
    for (const node of ancestorsOf(this))
      if (node instanceof Element) this.#langObserver.observe(node, { attributeFilter: ["lang"] });
    // The text that an action produces must be in this element's language too.
    for (const type of ["click", "change", "submit", "keydown"])
      this.addEventListener(type, this.#selectLanguage, true);
  }

  override disconnectedCallback(): void {
    super.disconnectedCallback();
    messageListeners.delete(this.#rerender);
    this.#langObserver.disconnect();
  }

  /** @internal The nearest `lang`, or else the browser's languages. */
  protected get languages(): readonly string[] {
    const nearest = ancestorsOf(this).find(
      (node) => node instanceof HTMLElement && node.lang && !("langIsGuessed" in node.dataset),
    );
    return nearest ? [(nearest as HTMLElement).lang] : navigator.languages;
  }

  #selectLanguage = () => selectLanguage(this.languages);

  /** @internal Waiting for a translation avoids a flash of English. */
  protected override scheduleUpdate(): ReturnType<LitElement["scheduleUpdate"]> {
    return loadLanguage(this.languages)?.then(() => super.scheduleUpdate()) ?? super.scheduleUpdate();
  }

  /** @internal */
  protected override update(changed: PropertyValues): void {
    this.#selectLanguage();
    const focused = this.shadowRoot?.activeElement;
    const around = ancestorsOf(focused ?? null);
    super.update(changed);
    if (!focused || isUsable(focused)) return;
    // What had the focus has been removed or disabled, so its nearest neighbour gets it.
    const neighbours = around.flatMap((node) =>
      node.isConnected && "querySelectorAll" in node
        ? [...(node as Element).querySelectorAll<HTMLElement>(FOCUSABLE)]
        : [],
    );
    neighbours.find((each) => isUsable(each) && each.getRootNode() === this.shadowRoot)?.focus({ preventScroll: true });
  }
}

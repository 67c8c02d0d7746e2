/** An image says nothing when its stream stops, so a new one is loaded this often, and takes its place. */
const RELOAD_MS = 5000;
/** An image that has no picture after this long counts as failed. */
const LOAD_MS = 4000;

/** Resolves at the image's first picture, or to undefined if it gets none. */
function load(url: string, isReadable: boolean, signal: AbortSignal): Promise<HTMLImageElement | undefined> {
  const image = Object.assign(new Image(), { draggable: false, referrerPolicy: "no-referrer" });
  if (isReadable) image.crossOrigin = "anonymous";
  return new Promise((resolve) => {
    const finish = (isLoaded: boolean) => {
      clearTimeout(timer);
      signal.removeEventListener("abort", fail);
      image.onload = image.onerror = null;
      if (!isLoaded) image.removeAttribute("src");
      resolve(isLoaded ? image : undefined);
    };
    const fail = () => finish(false);
    const timer = setTimeout(fail, LOAD_MS);
    signal.addEventListener("abort", fail);
    Object.assign(image, { onload: () => finish(true), onerror: fail, src: url });
  });
}

/** The browser would give a second image of the same address the first one's stream. */
function uncached(url: string): string {
  const [address = ""] = url.split("#");
  return `${address}${address.includes("?") ? "&" : "?"}_=${Date.now()}`;
}

/** Shows another program's stream in an image. CORS is tried first, so that the pixels can be read if it is allowed. */
export class OtherStream {
  /** The latest image that has had a picture. */
  image?: HTMLImageElement;
  /** When the address last gave a picture, if it has failed since. */
  stoppedAt?: number;
  /** The address has never given a picture. */
  hasFailed = false;
  #url = "";
  #running?: AbortController;

  constructor(private readonly changed: () => void) {}

  get isReadable(): boolean {
    return Boolean(this.image?.crossOrigin) && this.stoppedAt === undefined;
  }

  follow(url: string): void {
    if (url === this.#url) return;
    this.#running?.abort();
    this.#show(undefined);
    [this.#url, this.stoppedAt, this.hasFailed] = [url, undefined, false];
    this.#running = new AbortController();
    if (url) void this.#run(url, this.#running.signal);
  }

  async #run(url: string, signal: AbortSignal): Promise<void> {
    let loadedAt: number | undefined;
    while (!signal.aborted) {
      const address = loadedAt === undefined ? url : uncached(url);
      const isReadable = !this.image || Boolean(this.image.crossOrigin);
      let image = await load(address, isReadable, signal);
      if (!image && isReadable && !signal.aborted && (!this.image || this.stoppedAt))
        image = await load(address, false, signal);
      if (signal.aborted) return void image?.removeAttribute("src");
      if (image) {
        loadedAt = performance.now();
        this.#show(image);
      }
      [this.stoppedAt, this.hasFailed] = [image ? undefined : loadedAt, loadedAt === undefined];
      this.changed();
      await new Promise((resolve) => setTimeout(resolve, image ? RELOAD_MS : RELOAD_MS / 5));
    }
  }

  #show(image: HTMLImageElement | undefined): void {
    // An image that has left the page goes on loading its stream.
    this.image?.removeAttribute("src");
    this.image = image;
  }
}

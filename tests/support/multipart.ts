import { get } from "node:http";
import sharp from "sharp";
import { until } from "./suite.ts";

/** A whole answer. Unlike fetch, it can send any Host header. */
export function answerTo(url, headers = {}) {
  return new Promise((resolve, reject) =>
    get(url, { headers, agent: false }, async (response) => {
      const body = Buffer.concat(await response.toArray());
      resolve({ status: response.statusCode, headers: response.headers, body });
    }).on("error", reject),
  );
}

/** Reads an MJPEG stream until the test ends. Each part has its `head`, from the boundary on, and its `jpeg`. */
export async function mjpegViewer(t, url, headers = {}) {
  const response = await new Promise((resolve, reject) => {
    const request = get(url, { headers, agent: false }, resolve).on("error", reject);
    t.after(() => request.destroy());
  });
  const parts = [];
  let rest = Buffer.alloc(0);
  response.on("error", () => {});
  response.on("data", (chunk) => {
    rest = Buffer.concat([rest, chunk]);
    for (;;) {
      const start = rest.indexOf("\r\n\r\n") + 4;
      const head = rest.toString("latin1", 0, start);
      const end = start + Number(/Content-Length: (\d+)/.exec(head)?.[1]);
      if (!(end <= rest.length)) return;
      parts.push({ head, jpeg: rest.subarray(start, end) });
      rest = rest.subarray(end);
    }
  });
  return {
    response,
    parts,
    /** Waits for a part that comes after this call and whose JPEG passes the test. */
    async next(test = (_) => true, seconds = 60) {
      const seen = parts.length;
      return until(async () => {
        const part = parts.at(-1);
        return parts.length > seen && (await test(part.jpeg)) && part;
      }, seconds);
    },
  };
}

export const hasWidth = (width) => async (jpeg) => (await sharp(jpeg).metadata()).width === width;

/** The test cameras show colours, and the stand-in's placeholder is dark and grey. */
export async function isPlaceholder(jpeg) {
  const means = (await sharp(jpeg).stats()).channels.map(({ mean }) => mean);
  return Math.max(...means) < 50 && Math.max(...means) - Math.min(...means) < 2;
}

export const isPicture = async (jpeg) => !(await isPlaceholder(jpeg));

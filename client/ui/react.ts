// Importing this defines the elements, and gives their tags types in React 19's JSX.
import type { DetailedHTMLProps, HTMLAttributes } from "react";
import "./index.ts";
import type { ElementEvents, Tags } from "./tags.ts";

type Listeners = { [Name in keyof ElementEvents as `on${Name}`]?: (event: ElementEvents[Name]) => void };

type Props<Element> = DetailedHTMLProps<HTMLAttributes<Element>, Element> &
  Listeners &
  Pick<Element, keyof Element & ("url" | "token" | "device" | "controls" | "streamUrl")>;

type ReactTags = { [Tag in keyof Tags]: Props<Tags[Tag]> };

declare module "react" {
  namespace JSX {
    interface IntrinsicElements extends ReactTags {}
  }
}

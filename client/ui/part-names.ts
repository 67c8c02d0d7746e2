/** What sites can style with ::part(). */
export const PARTS = {
  card: "A section of the panel",
  row: "One control or one profile",
  label: "The name beside a field",
  button: "Any button",
  selected: "A button that is on, such as the current rate",
  slider: "A slider",
  input: "A text field or a checkbox",
  select: "A menu",
  notice: "An error or a remark",
  picture: "The preview's screen",
  pad: "The pan, tilt and zoom pad",
  undo: "What holds the Undo button",
};

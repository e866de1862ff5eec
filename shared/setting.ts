// What a row of the table in provider-settings.ts is, and how a TypeScript type follows from it.

type Texts = 'id' | 'text' | 'address' | 'secret' | 'body' | 'word' | 'path' | 'headerName' | 'headerValue';
type Lists = 'scopes' | 'words' | 'texts' | 'paths';

/** The values once they are read. */
interface Read extends Record<Texts | 'textOrNumber', string>, Record<Lists, string[]> {
  flag: boolean;
  seconds: number;
  statuses: number[];
  parameters: Record<string, string>;
  headers: Record<string, string>;
  scopeMap: Record<string, string | string[]>;
}

/** The values that may be written in more ways than that. */
interface Written extends Record<Lists, string | readonly string[]> {
  textOrNumber: string | number;
  statuses: readonly number[];
  parameters: Record<string, string | number | boolean>;
}

export type ValueType = keyof Read;

export interface Setting {
  /** `objects` is a list of objects. `apis` is one whose items may also be URLs. */
  type: ValueType | 'choice' | 'object' | 'objects' | 'apis';
  /** What the form, and a message in the window, call it. */
  label: string;
  /** What the label leaves unsaid. It is the form's hint and the text of the reference. */
  about: string;
  required?: true;
  choices?: Record<string, string>;
  keys?: Record<string, Setting>;
}

type Form = 'read' | 'written';
type List<Item, As extends Form> = As extends 'read' ? Item[] : readonly Item[];

type Value<Row, As extends Form> = Row extends { choices: infer Choices }
  ? keyof Choices
  : Row extends { type: infer Type extends 'object' | 'objects' | 'apis'; keys: infer Keys }
    ? {
        object: Values<Keys, As>;
        objects: List<Values<Keys, As>, As>;
        apis: List<string | Values<Keys, As>, As> | (As extends 'read' ? never : string);
      }[Type]
    : Row extends { type: infer Type extends ValueType }
      ? [As, Type] extends ['written', infer Loose extends keyof Written]
        ? Written[Loose]
        : Read[Type]
      : never;

export type Values<Keys, As extends Form> = { [Key in keyof Keys]?: Value<Keys[Key], As> } & {
  [Key in keyof Keys as Keys[Key] extends { required: true } ? Key : never]: Value<Keys[Key], As>;
};

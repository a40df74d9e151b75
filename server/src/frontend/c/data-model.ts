export const MODEL_NAMES = ['lp64', 'ilp32', 'llp64'] as const;
export type ModelName = (typeof MODEL_NAMES)[number];

/** What a little-endian machine with a 32-bit `int` leaves open. Sizes are in bytes. */
export interface DataModel {
  readonly name: ModelName;
  readonly longSize: 4 | 8;
  readonly pointerSize: 4 | 8;
  readonly isCharSigned: boolean;
  /** Of a 64-bit integer in a struct. It is 4 only on 32-bit x86 outside Windows. */
  readonly int64Alignment: 4 | 8;
  /** Each enum takes the least integer type that holds its values, as if it were `packed`. */
  readonly hasShortEnums: boolean;
}

export function dataModel(name: ModelName, variations: Partial<Omit<DataModel, 'name'>> = {}): DataModel {
  return {
    name,
    longSize: name === 'lp64' ? 8 : 4,
    pointerSize: name === 'ilp32' ? 4 : 8,
    isCharSigned: true,
    int64Alignment: 8,
    hasShortEnums: false,
    ...variations,
  };
}

export const DEFAULT_MODEL = dataModel('lp64');

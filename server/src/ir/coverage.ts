// A run may need any number of indeterminate bytes, values of streams, addresses and instances on the heap. A program
// has inputs, and its encoding variables, only up to a `Coverage`. Past it the interpreter takes zeros, and an
// encoding stops the run.

export interface Coverage {
  /** By object: how many of its allocations have inputs for their bytes. */
  readonly allocations: ReadonlyMap<number, number>;
  /** By object: how many of its instances have inputs for their bases. */
  readonly bases: ReadonlyMap<number, number>;
  /** By object: how many instances a run makes on the heap, or has alive at once in recursion. */
  readonly instances: ReadonlyMap<number, number>;
  /** By dynamic object: the bytes of its largest instance. */
  readonly sizes: ReadonlyMap<number, number>;
  /** By the name of a stream, or of the results of an `opaque` statement: how many values a run takes. */
  readonly draws: ReadonlyMap<string, number>;
  /** Whether there is an input for what reads outside their objects find. */
  readonly outside: boolean;
  /** Whether the bytes of a pointer are read as an integer. */
  readonly pointerBytes: boolean;
}

export const NO_COVERAGE: Coverage = {
  allocations: new Map(),
  bases: new Map(),
  instances: new Map(),
  sizes: new Map(),
  draws: new Map(),
  outside: false,
  pointerBytes: false,
};

/** No more instances of one dynamic object are covered. */
export const MAX_INSTANCES = 64;
/** Nor a larger one. */
export const MAX_INSTANCE_BYTES = 2 ** 16;

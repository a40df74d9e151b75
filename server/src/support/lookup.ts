/** The value of a key that must be there. A missing one is a bug of ours, and must not pass for a result. */
export function lookup<K, V>(map: { get(key: K): V | undefined }, key: K): V {
  const value = map.get(key);
  if (value === undefined) throw new Error(`no entry for ${String(key)}`);
  return value;
}

/** Remembers the latest answer of a pure function. */
export function memoizeLatest<K, V>(make: (key: K) => V): (key: K) => V {
  let latest: { readonly key: K; readonly value: V } | undefined;
  return (key) => (latest = latest && latest.key === key ? latest : { key, value: make(key) }).value;
}

export function memoize<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): void },
  key: K,
  make: () => V,
): V {
  let value = map.get(key);
  if (value === undefined) {
    value = make();
    map.set(key, value);
  }
  return value;
}

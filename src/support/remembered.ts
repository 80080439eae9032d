// Keeps what is slow to work out from an object that never changes, for as long as that object is kept.
export function remembered<Key extends object, Value>(valueOf: (key: Key) => Value): (key: Key) => Value {
  const values = new WeakMap<Key, Value>();
  return (key) => {
    if (!values.has(key)) values.set(key, valueOf(key));
    return values.get(key)!;
  };
}

/** The objects and lists in a form that came as JSON. Inside them, values are read as JSON's rather than as text. */
export const jsonParts = new WeakSet<object>();

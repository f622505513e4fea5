// A browser that is set to keep no site data throws at the first mention of these. The studio keeps only conveniences
// in them, such as its theme, so it is then given stand-ins that last as long as the page.

for (const name of /** @type {const} */ (["localStorage", "sessionStorage"])) {
  try {
    window[name].setItem("trial", "");
    window[name].removeItem("trial");
  } catch {
    const items = new Map();
    const value = {
      getItem: (/** @type {string} */ key) => items.get(key) ?? null,
      setItem: items.set.bind(items),
      removeItem: items.delete.bind(items),
    };
    Object.defineProperty(window, name, { value });
  }
}

// Keeps a view's state in the address, so that it can be linked to.

/**
 * "#/trials/12?x=y" or "#/manual/page/section".
 * @returns {Place}
 */
export function currentPlace() {
  const [path, query] = location.hash.split('?');
  const [, view = '', item = '', section = ''] = path.split('/').map((part) => {
    try {
      return decodeURIComponent(part);
    } catch (error) {
      return part;
    }
  });
  return { view, item, section, query: new URLSearchParams(query) };
}

/**
 * Empty values are left out.
 * @param {Query} changes
 */
export function remember(changes) {
  const [path, text] = location.hash.split('?');
  const query = new URLSearchParams(text);
  for (const [key, value] of Object.entries(changes)) {
    if (value === '') query.delete(key);
    else query.set(key, String(value));
  }
  const rest = String(query).replace(/%2C/g, ',');
  history.replaceState(null, '', `${path || '#/live'}${rest && '?'}${rest}`);
}

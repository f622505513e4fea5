// The token that shows the server that this page belongs to whoever started it.
//
// It is kept in localStorage, which each port has to itself. A cookie would also go to every other port's server.

const address = new URL(location.href);
const given = address.searchParams.get("token");

/** Another tab may have brought a newer one, after the studio was started again. */
export function token() {
  return localStorage.getItem("token") ?? "";
}

/** Keeps the token of this page's address if the server knows it, so that an old link cannot shut out other tabs. */
async function keepGivenToken() {
  if (given === null) return;
  const response = await fetch(`api/progress?token=${encodeURIComponent(given)}`);
  if (response.ok) localStorage.setItem("token", given);
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}

await keepGivenToken();

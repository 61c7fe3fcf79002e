export class Unauthorised extends Error {}
export class NotFound extends Error {}

/** Kept for this tab alone, and never put in an address. */
export function rememberToken(token: string): void {
  sessionStorage.setItem("token", token);
}

/** One of the server's documents, which is downloaded again only when it has changed. */
export class Resource<Document> {
  private latest?: { tag: string; document: Document };

  constructor(private readonly path: string) {}

  /** Gives the very same object while nothing has changed. */
  async fetch(): Promise<Document> {
    const headers = new Headers();
    const token = sessionStorage.getItem("token");
    if (token) headers.set("Authorization", `Bearer ${token}`);
    if (this.latest) headers.set("If-None-Match", this.latest.tag);
    const signal = AbortSignal.timeout(120_000);
    const response = await fetch(this.path, { headers, cache: "no-store", signal });
    if (response.status === 304 && this.latest) return this.latest.document;
    if (!response.ok) {
      const message = await response.text();
      if ([401, 403].includes(response.status)) throw new Unauthorised(token ? message : "");
      throw response.status === 404 ? new NotFound(message) : new Error(message);
    }
    this.latest = { tag: response.headers.get("ETag") ?? "", document: await response.json() };
    return this.latest.document;
  }
}

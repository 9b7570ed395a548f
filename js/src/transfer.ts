import type { Exchange } from './types.js'

/** One request, whose reply the Go program reads piece by piece. */
export class Transfer {
  readonly #aborter = new AbortController()
  readonly #response: Promise<Response>
  readonly #pieces: Uint8Array[] = []
  readonly #exchange: Omit<Exchange, 'received'>
  #report: ((exchange: Exchange) => void) | undefined
  #reader: ReadableStreamDefaultReader<Uint8Array> | undefined
  #whole = false

  constructor(method: string, url: string, headers: Record<string, string>, sent: Uint8Array<ArrayBuffer>, report?: (exchange: Exchange) => void) {
    this.#exchange = { method, url, status: 0, sent }
    this.#report = report
    // A server does not get to send its clients elsewhere, nor to know them by a cookie.
    const reserved = { redirect: 'error', credentials: 'omit', referrerPolicy: 'no-referrer' } as const
    this.#response = fetch(url, { method, headers, body: method === 'GET' ? null : sent, signal: this.#aborter.signal, ...reserved })
  }

  async head(): Promise<{ status: number; headers: [string, string][] }> {
    const { status, headers, body } = await this.#response
    this.#exchange.status = status
    this.#reader = body?.getReader()
    return { status, headers: [...headers] }
  }

  /** Returns undefined at the end. */
  async read(): Promise<Uint8Array | undefined> {
    const piece = (await this.#reader?.read())?.value
    if (!piece) this.#whole = true
    else if (this.#report) this.#pieces.push(piece)
    return piece
  }

  /** May be called at any time, and again. */
  close(): void {
    if (!this.#whole) this.#aborter.abort()
    this.#report?.({ ...this.#exchange, received: joined(this.#pieces) })
    this.#report = undefined
  }
}

function joined(pieces: Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(pieces.reduce((length, piece) => length + piece.length, 0))
  let at = 0
  for (const piece of pieces) {
    whole.set(piece, at)
    at += piece.length
  }
  return whole
}

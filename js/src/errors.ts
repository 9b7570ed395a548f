/** The kinds of error. An aborted call rejects with its signal's reason instead. */
export type ErrorCode =
  | 'query' // malformed, unsupported, or not allowed by the table's owner
  | 'too_many_rows'
  | 'option'
  | 'denied' // a missing or wrong token
  | 'key' // an encrypted table without its owner's key
  | 'busy'
  | 'too_costly'
  | 'network' // in a browser, also a server that does not allow the page's site
  | 'damaged'
  | 'version'
  | 'closed'
  | 'failed' // any other failure, of the server or the worker

export class PdqError extends Error {
  override name = 'PdqError'

  constructor(
    readonly code: ErrorCode,
    message: string,
    /** The way out, or an empty string. */
    readonly hint = '',
  ) {
    super(message)
  }
}

/** More rows match than the answer could hold. Asking again with a larger bound tells the server so. */
export class TooManyRowsError extends PdqError {
  override name = 'TooManyRowsError'

  constructor(
    message: string,
    hint: string,
    /** The exact number of rows that match. */
    readonly matches: number,
    readonly maxRows: number,
  ) {
    super('too_many_rows', message, hint)
  }
}

/** What {@link Connection}s are made with. */
export interface ConnectOptions {
  /** The server's bearer token. */
  token?: string
  /** The text of the owner's key file, for an encrypted table. */
  key?: string
  /** In Node, a folder that keeps the client's keys between runs. A browser keeps them in IndexedDB. */
  keyDir?: string
  /** Make keys for each query and keep none. Otherwise the server can tell that queries come from one client. */
  freshKey?: boolean
  /** How many milliseconds a request waits for a busy server. The default is two minutes. */
  busyWait?: number
  /** Hears of what weakens or slows queries, such as keys that cannot be kept. The default is `console.warn`. */
  onWarning?: (message: string) => void
}

/** What any call takes. */
export interface CallOptions {
  /** Ends the call, which then rejects with the signal's reason. */
  signal?: AbortSignal
  /** Hears of each HTTP request once it has ended, with the bytes that the server saw. */
  onExchange?: (exchange: Exchange) => void
}

export interface QueryOptions extends CallOptions {
  /** The most rows that may match: 128 by default. The server sees this bound. */
  maxRows?: number
  /** Test every row, even where an index would answer. */
  scan?: boolean
  /** Lets LIMIT and DISTINCT work on more matches than maxRows. The server then sees what orders the rows. */
  top?: boolean
  /** Hears how much of the work is done, from 0 to 1. */
  onProgress?: (done: number) => void
}

/** One HTTP request and its reply. */
export interface Exchange {
  method: string
  url: string
  /** 0 if no reply came. */
  status: number
  sent: Uint8Array
  /** The body, after any unpacking of gzip. */
  received: Uint8Array
}

/**
 * The value of a `?`. Give an exact decimal as a string. A `Date` is an instant against
 * timestamps, and else its date in UTC. A `Uint8Array` is a BLOB.
 */
export type Scalar = string | number | bigint | boolean | Date | Uint8Array | null

/** An array fills `IN (?)`. */
export type Param = Scalar | readonly Scalar[]

/**
 * An integer is a number, or a bigint beyond 2^53. An exact decimal is a string of
 * digits, a quotient or average a number, and a date a string such as `1990-05-17`.
 */
export type Cell = string | number | bigint | null

export type ColumnType = 'text' | 'integer' | 'decimal' | 'date'

export interface Result<Row = Record<string, Cell>> {
  /** The type is empty where only the cells tell it. */
  columns: { name: string; type: ColumnType | '' }[]
  /** Each row by its columns' names. Of two columns with one name, it has the last. */
  rows: Row[]
  /** Each row in the order of the columns. */
  cells: Cell[][]
  /** Why the rows may not be those that were meant, such as a constant that cannot match. */
  notes: string[]
  stats: Stats
}

/** What a query cost. */
export interface Stats {
  /** The size of the table. */
  rows: number
  /** The rows that met the condition. */
  matches: number
  /** The client's time before the query left, with making and sending keys. */
  prepareMs: number
  /** The server's time. */
  answerMs: number
  /** The client's time after the answer came. */
  recoverMs: number
  queryBytes: number
  answerBytes: number
  /** 0 when the server already held the keys. */
  keyBytes: number
  /** 0 when no index was used, or its directory was at hand. */
  directoryBytes: number
  access: 'index' | 'scan'
}

/** What a server publishes about a table. */
export interface Table {
  name: string
  rows: number
  columns: Column[]
  /** Queries need the owner's key. */
  encrypted: boolean
  /** The server hides from clients all but the matching rows. */
  twoSided: boolean
  /** The most rows that one query may ask for, if the owner has set that. */
  maxRows?: number
  /** The guesses that the server made in reading the table's file. */
  notes: string[]
}

export interface Column {
  name: string
  type: ColumnType
  nullable: boolean
  /** Conditions may use it. */
  searchable: boolean
  /** Results may use it. */
  returnable: boolean
}

/** A client of one server. It computes in a worker of its own. */
export interface Connection {
  /** Runs a SELECT. The server learns its shape, but no constant and nothing of the result. */
  query<Row = Record<string, Cell>>(sql: string, params?: readonly Param[], options?: QueryOptions): Promise<Result<Row>>
  /** Says, for people to read, what the server would learn from a query. It sends no query. */
  explain(sql: string, params?: readonly Param[], options?: QueryOptions): Promise<string>
  tables(options?: CallOptions): Promise<Table[]>
  /** Stops the worker, and rejects the calls under way. An idle connection does not keep Node running. */
  close(): void
}

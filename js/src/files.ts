/** Where a browser keeps what the command keeps in its folder of keys. */
export interface Files {
  read(name: string): Promise<Uint8Array | undefined>
  write(name: string, data: Uint8Array): Promise<void>
  remove(name: string): Promise<void>
}

interface Entry {
  name: string
  data: Uint8Array
  used: number
}

const maxFiles = 256

function settled<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result)
    request.onerror = () => reject(request.error ?? new Error('IndexedDB failed'))
  })
}

/** Runs one transaction. The database is closed after it, so that a page may delete it. */
async function transact<T>(work: (store: IDBObjectStore) => Promise<T>): Promise<T> {
  const opening = indexedDB.open('gopdq', 1)
  opening.onupgradeneeded = () => opening.result.createObjectStore('files', { keyPath: 'name' }).createIndex('used', 'used')
  const database = await settled(opening)
  try {
    const transaction = database.transaction('files', 'readwrite')
    const committed = new Promise((resolve, reject) => {
      transaction.oncomplete = resolve
      transaction.onabort = () => reject(transaction.error ?? new Error('IndexedDB gave up'))
    })
    const [result] = await Promise.all([work(transaction.objectStore('files')), committed])
    return result
  } finally {
    database.close()
  }
}

/** The files of the page's site, in IndexedDB. Those least recently used make way. */
export const databaseFiles: Files = {
  read: (name) =>
    transact(async (store) => {
      const entry = await settled(store.get(name) as IDBRequest<Entry | undefined>)
      if (entry) store.put({ ...entry, used: Date.now() })
      return entry?.data
    }),
  write: (name, data) =>
    transact(async (store) => {
      store.put({ name, data, used: Date.now() } satisfies Entry)
      const oldestFirst = await settled(store.index('used').getAllKeys())
      for (const old of oldestFirst.slice(0, -maxFiles)) store.delete(old)
    }),
  remove: (name) => transact((store) => settled(store.delete(name))),
}

export default {
  base: './',
  preview: { port: 5173, strictPort: true },
}

// The manual's types.

interface ManualPage { name: string; title: string; article: Element; sections: ManualSection[] }
interface ManualSection {
  page: ManualPage; title: string; anchor: string; level: number;
  /** The key, code or calculator that its heading starts with, or ''. */
  subject: string;
  body: Element[];
}
interface Book {
  pages: ManualPage[];
  parts: { title: string; entries: { page: ManualPage; label: string }[] }[];
}

import { decodeEncodedWords } from './encoded-words.js';

/** System labels that are places, as Takeout writes them in the main languages. */
const PLACES = {
  Inbox:
    'Posteingang|Boîte de réception|Recibidos|Bandeja de entrada|Posta in arrivo|Caixa de entrada|Postvak IN|Odebrane|Inkorgen|Gelen Kutusu|Входящие|受信トレイ|收件箱|收件匣|받은편지함',
  Sent: 'Gesendet|Messages envoyés|Envoyés|Envoyé|Enviados|Enviado|Inviati|Posta inviata|Verzonden|Wysłane|Skickat|Gönderilmiş Postalar|Отправленные|送信済み|已发送|已发邮件|寄件備份|보낸편지함',
  Drafts:
    'Draft|Entwürfe|Entwurf|Brouillons|Borradores|Bozze|Rascunhos|Concepten|Wersje robocze|Utkast|Taslaklar|Черновики|下書き|草稿|임시보관함',
  Spam: 'Skräppost|Спам|迷惑メール|垃圾邮件|垃圾郵件|스팸함',
  Trash:
    'Bin|Papierkorb|Corbeille|Papelera|Cestino|Lixeira|Prullenbak|Kosz|Papperskorgen|Çöp Kutusu|Корзина|ゴミ箱|已删除邮件|垃圾桶|휴지통',
  Archived:
    'Archiviert|Archivés|Archivé|Archivados|Archivado|Archiviati|Arquivados|Arquivado|Gearchiveerd|Zarchiwizowane|Arkiverat|Arşivlendi|В архиве|アーカイブ済み|已归档|已封存|보관처리됨',
};

/** System labels that describe a message and do not hold it. */
const STATES = [
  'Opened|Geöffnet|Ouverts?|Abiertos?|Apert[io]|Abert[ao]s?|Geopend|Otwarte|Öppnat|Açıldı|Открытые|開封済み|已打开|已開啟|열림',
  'Unread|Ungelesen|Non lus?|No leídos?|Da leggere|Non lett[io]|Não lid[ao]s?|Ongelezen|Nieprzeczytane|Oläst|Okunmamış|Непрочитанные|未読|未读|未讀取|읽지않음',
  'Starred|Markiert|Suivis|Messages suivis|Destacados?|Speciali|Com estrela|Met ster|Oznaczone gwiazdką|Stjärnmärkt|Yıldızlı|Помеченные|スター付き|已加星标|已加星號|별표편지함',
  'Important[es]?|Importantes|Wichtig|Importanti|Belangrijk|Ważne|Viktigt|Önemli|Важные|重要|중요',
  '(?:Category|Kategorie|Catégorie|Categor[ií]a|Categorie|Kategoria?|Kategori|Категория|カテゴリ|类别|類別|카테고리)[\\s:：_].*',
  'IMAP_.*',
];
const STATE = new RegExp(`^(?:${STATES.join('|')})$`, 'iu');
const PLACE_BY_LABEL: ReadonlyMap<string, string> = new Map(
  Object.entries(PLACES).flatMap(([place, names]) =>
    [place, ...names.split('|')].map((name) => [name.toLowerCase(), place] as const),
  ),
);

/** Takeout encodes the list as a whole, commas included, so it is decoded before it is split. */
export function parseGmailLabels(value: string): string[] {
  const labels = decodeEncodedWords(value).matchAll(/\s*"((?:[^"\\]|\\.|"")*)"\s*(?=,|$)|[^,]+/g);
  return Array.from(labels, ([plain, quoted]) => (quoted?.replace(/\\(["\\])|"(")/g, '$1$2') ?? plain).trim()).filter(
    Boolean,
  );
}

export function gmailFolders(labels: readonly string[]): string[] {
  const places = labels.filter((label) => !STATE.test(label));
  return [...new Set(places.map((label) => PLACE_BY_LABEL.get(label.toLowerCase()) ?? label))];
}

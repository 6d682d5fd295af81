//! The words that headers use, in several languages.
//!
//! Case and accents do not matter. A word that is missing here costs the user a flag at worst, while
//! a wrong one can have a file misread, so a word with two common meanings stays out.

use std::collections::HashSet;
use std::sync::{LazyLock, OnceLock};

use unicode_normalization::UnicodeNormalization;

/// A set of words, written with spaces between them.
pub(super) struct Words {
    text: &'static str,
    folded: OnceLock<HashSet<String>>,
}

impl Words {
    const fn new(text: &'static str) -> Self {
        Self { text, folded: OnceLock::new() }
    }

    /// `word` must have been through [`fold`].
    pub fn has(&self, word: &str) -> bool {
        self.folded.get_or_init(|| self.text.split_whitespace().map(fold).collect()).contains(word)
    }
}

/// The word in lower case and without accents.
pub(super) fn fold(word: &str) -> String {
    let is_accent = |letter: &char| ('\u{300}'..='\u{36f}').contains(letter);
    word.to_lowercase().nfd().filter(|letter| !is_accent(letter)).nfc().collect()
}

/// Words for an edge's source, beside those for its target that they go with.
#[rustfmt::skip]
const END_WORDS: [(&str, &str); 34] = [
    ("source src from origin orig start departure dep", "target tgt trg dst dest destination to end arrival arr sink"),
    ("payer payor debtor debit remitter originator", "payee creditor credit beneficiary bene"),
    ("sender originator", "receiver recipient beneficiary"),
    ("citing citer", "cited citee"),
    ("follower", "followed followee following"),
    ("caller calling", "callee called"),
    ("lender", "borrower"),
    ("exporter", "importer"),
    ("trustor truster", "trustee"),
    ("rater", "ratee rated"),
    ("regulator", "regulated target"),
    ("predecessor", "successor"),
    ("pickup pu", "dropoff do"),
    ("quelle von start ursprung herkunft", "ziel nach zu an ende"),
    ("absender sender zahler auftraggeber", "empfänger empfaenger begünstigter zahlungsempfänger"),
    ("source origine départ", "cible destination arrivée"),
    ("expéditeur émetteur payeur", "destinataire récepteur bénéficiaire"),
    ("origen origem origine fuente fonte sorgente partenza", "destino destinazione alvo arrivo"),
    ("remitente emisor pagador ordenante remetente mittente", "destinatario receptor beneficiario recebedor"),
    ("de desde da", "para hasta hacia vers à"),
    ("van bron herkomst afzender betaler", "naar doel bestemming ontvanger"),
    ("från fra källa kilde avsändare afsender", "till til mål mottagare modtager"),
    ("od źródło zdroj nadawca odesílatel", "do cel cíl odbiorca příjemce"),
    ("lähde lähettäjä maksaja", "kohde vastaanottaja saaja"),
    ("kaynak gönderen", "hedef alıcı alici"),
    ("sumber asal dari pengirim", "tujuan ke penerima"),
    ("источник откуда от джерело", "цель куда кому приёмник назначение ціль"),
    ("отправитель плательщик відправник", "получатель отримувач"),
    ("πηγή από αποστολέας", "προορισμός προς παραλήπτης"),
    ("源 起点 来源 源节点 始点 出発地 出发地", "目标 终点 目标节点 終点 到着地 目的地"),
    ("付款人 付款方 发送方 发件人 送金元 送信者 送信元", "收款人 收款方 接收方 收件人 送金先 受信者 送信先 宛先"),
    ("출발 출발지 송금인 발신자", "도착 도착지 수취인 수신자"),
    ("من المصدر المرسل", "إلى الهدف المستلم"),
    ("स्रोत प्रेषक", "लक्ष्य प्राप्तकर्ता"),
];

/// Words for the two ends that do not say which is the source, so that the file's order decides.
#[rustfmt::skip]
const UNORDERED_END_WORDS: [(&str, &str); 8] = [
    ("head", "tail"),
    ("subject subj", "object obj"),
    ("parent", "child"),
    ("left", "right"),
    ("buyer", "seller"),
    ("winner", "loser"),
    ("ego", "alter"),
    ("row", "col column"),
];

/// The words for two ends that go together.
pub(super) struct EndWords {
    pub ends: [Words; 2],
    /// Whether the first end is the source.
    pub is_ordered: bool,
}

impl EndWords {
    const fn new((first, second): (&'static str, &'static str), is_ordered: bool) -> Self {
        Self { ends: [Words::new(first), Words::new(second)], is_ordered }
    }
}

pub(super) static ENDS: LazyLock<Vec<EndWords>> = LazyLock::new(|| {
    let ordered = END_WORDS.map(|words| EndWords::new(words, true));
    let unordered = UNORDERED_END_WORDS.map(|words| EndWords::new(words, false));
    ordered.into_iter().chain(unordered).collect()
});

const USER_WORDS: &str = "user usr uid u customer cust client member reader viewer listener reviewer \
    rater buyer shopper visitor player student subscriber benutzer nutzer kunde leser utilisateur \
    lecteur usuario utente utilizador cliente lector leitor gebruiker klant użytkownik klient \
    användare kullanıcı пользователь клиент 用户 客户 ユーザー ユーザ 顧客 사용자 고객";
const ITEM_WORDS: &str = "item iid i movie film product prod sku asin book isbn song track artist \
    album game app video show anime article news joke recipe course business restaurant hotel venue \
    beer wine artikel produkt buch produit livre producto produto prodotto artículo película filme \
    libro livro boek książka ürün товар фильм книга 商品 物品 电影 图书 アイテム 映画 상품 영화";

pub(super) static SIDES: [EndWords; 1] = [EndWords::new((USER_WORDS, ITEM_WORDS), true)];

pub(super) static WEIGHTS: Words = Words::new(
    "weight weights wt wgt distance dist length len cost amount amt value price total sum volume \
     count frequency freq strength capacity flow score similarity probability quantity qty duration \
     traveltime latency delay minutes km miles metres meters \
     gewicht betrag wert länge laenge entfernung distanz kosten anzahl summe menge dauer \
     poids montant valeur longueur coût durée peso importe monto cantidad valor distancia costo coste \
     custo montante quantia importo valore distanza lunghezza bedrag waarde afstand vikt belopp beløb \
     waga kwota odległość částka paino summa ağırlık tutar mesafe jumlah bobot \
     вес сумма расстояние длина стоимость количество вага сума βάρος ποσό \
     权重 金额 距离 长度 数量 重み 金額 距離 가중치 금액 거리 الوزن المبلغ राशि",
);

pub(super) static RATINGS: Words = Words::new(
    "rating ratings rate score stars star grade mark vote overall preference r \
     bewertung sterne note évaluation étoiles nota calificación valoración puntuación estrellas \
     avaliação voto valutazione beoordeling waardering ocena betyg puan оценка рейтинг \
     评分 評価 評点 평점",
);

pub(super) static COUNTS: Words = Words::new(
    "plays playcount listens clicks views visits purchases hours playtime interactions confidence",
);

pub(super) static TIMES: Words = Words::new(
    "time timestamp ts date datetime hour day week month year since until created updated epoch unixtime \
     zeit zeitstempel zeitpunkt datum jahr monat heure année annee horodatage fecha hora año anno \
     tijd jaar czas rok tarih tanggal время дата год 时间 日期 年 日時 日付 時刻 날짜 시간",
);

/// Words that mark a column as holding ids.
pub(super) static IDS: Words = Words::new(
    "id ids identifier key uuid guid no nr num number nummer numéro code idx index номер 编号 番号",
);

/// What a vertex may be, where the word adds nothing to one that names an end.
pub(super) static VERTICES: Words = Words::new(
    "node nodes vertex vertices account acct acc iban wallet address addr ip user customer person \
     knoten konto kontonummer noeud nœud sommet compte nodo vértice cuenta conta conto rekening \
     узел вершина счёт 节点 账户 账号 ノード 口座 노드 계좌",
);

pub(super) static NAMES: Words = Words::new(
    "name title nom nombre nome naam nazwa titel titre título имя название 名称 名前 이름",
);

/// Words for what describes an edge or one of its ends, and is not itself an end or a weight.
pub(super) static ATTRIBUTES: Words = Words::new(
    "type kind label category class relation relationship rel predicate interaction status \
     description comment currency country state region city zip bank branch port lat latitude lon \
     lng longitude balance age gender color colour edge transaction txn tx payment \
     typ art währung land stadt tipo moneda país ciudad devise pays ville тип валюта страна 类型 国家",
);

/// What programs call a column that was given no name, before its number.
pub(super) static PLACEHOLDERS: Words = Words::new("v x c f col column field var spalte colonne");

/// What programs call the row numbers that they add, with any digits and marks left out.
pub(super) static ROW_NUMBERS: Words = Words::new(
    "unnamed index idx indexlevel level rowid rownr rowno rownum rownumber rowindex rownames rowname",
);

pub(super) fn is_known(word: &str) -> bool {
    let lists = [&WEIGHTS, &RATINGS, &COUNTS, &TIMES, &IDS, &VERTICES, &NAMES, &ATTRIBUTES];
    let ends = ENDS.iter().chain(&SIDES).flat_map(|pair| &pair.ends);
    lists.into_iter().chain(ends).any(|words| words.has(word))
}

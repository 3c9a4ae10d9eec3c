"""The words that headings and statuses are made of, in the commoner languages.

The lists only spare people an option or a warning. A column whose words are unknown is judged from
its cells, and gets the benefit of no doubt.
"""

import re
import unicodedata

Words = re.Pattern[str]

# Where a capital starts a new word, as in "unitID" and "ToFailure", but not in "kWh" or "UoM".
_WORD_BREAK = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z][a-z])(?=[A-Z][a-z])")


def folded(text: str) -> str:
    """Return a text's words alone, in lower case and without accents.

    >>> folded("Durée_(h)"), folded("RunTimeToFailure")
    ('duree h', 'run time to failure')
    """
    spaced = _WORD_BREAK.sub(" ", text)
    text = unicodedata.normalize("NFKD", spaced.casefold())
    letters = "".join(letter for letter in text if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", letters))


def any_of(listed: str) -> Words:
    """Make a pattern for folded text. In the list, _ is a space and * is the rest of a word."""
    options = []
    for word in listed.split():
        start = r"\w*" if word.startswith("*") else ""
        end = r"\w*" if word.endswith("*") else ""
        options.append(start + folded(word) + end)
    return re.compile(rf"\b(?:{'|'.join(options)})\b")


# What a heading speaks of.

TIME = any_of("""
    time times age ages life lifetime lifespan duration ttf tbf runtime uptime mileage revolutions
    *zeit *dauer alter temps duree tiempo edad duracion vida tempo durata eta idade *tijd *duur
    czas wiek *tid время наработка возраст
""")
LIFE = any_of("""
    life lifetime lifespan ttf tbf survival futime follow followup operating operation operational
    run running service use usage total test elapsed meter odometer to at until since new end
    betrieb* lauf* fonctionnement vie marche operacion funcionamiento servicio vida esercizio
""")
"""Words that say of a time that it is the item's own life."""
METER = any_of("""
    *meter smu smr cum cumul* accumul* kumul* acumul* *zahler* compteur contador horometro
""")
AGE = any_of("age alter edad eta idade wiek leeftijd возраст")
UNITS = {
    "seconds": any_of("s sec secs second seconds sekunden secondes segundos secondi"),
    "minutes": any_of("min mins minute minutes minuten minutos minuti минуты"),
    "hours": any_of("h hr hrs hour hours std *stunden heure* hora* ore *uren *timmar godz* час*"),
    "days": any_of("d day days tage tagen j jour jours dia dias giorni dagen dagar dni дни дней"),
    "weeks": any_of("w wk wks week weeks woche* semaine* semana* settiman* weken недел*"),
    "months": any_of("m mo mth month months monat* mois mes meses mesi maand* месяц*"),
    "years": any_of("y yr yrs year years jahre* ans annees anos anni jaar jaren lata лет года"),
    "cycles": any_of("cycle cycles *zyklen ciclos cicli"),
    "km": any_of("km kilomet*"),
    "miles": any_of("mi mile miles"),
}
UNIT = any_of("unit units uom *einheit unite unidad* unita eenheid enhet jednostka единица")
LOWER = any_of("lower low lo left from min l lb unter* von inferieur* inferior* desde van od от")
UPPER = any_of("upper high hi right to max r u ub ober* bis superieur* superior* hasta tot до")
START = any_of("start* begin* beginn anfang debut inicio inizio")
END = any_of("end stop ende fin fine fim einde")
STATUS = any_of("""
    status state event outcome result condition indicator flag observed delta *zustand *status
    ergebnis ereignis befund etat statut resultat evenement estado resultado evento stato esito
    situacao toestand stan tillstand состояние статус
""")
EVENT = any_of("status event observed")
CENSORING = any_of("cens* zens* cenzur* ценз*")
SURVIVING = any_of("""
    censored suspen* survivor* survived surviving unfailed still withdrawn runout* zensiert
    uberleb* survivant* superviv*
""")
FAILING = any_of("""
    fail* broke* breakdown* dead died death* defect* crack* *ausfall* ausgefallen defekt* panne*
    defaill* fallo* falla* averia* falha* guast* storing* uitval awari* отказ*
""")
FAILURES = any_of("fail* *ausfall* ausgefallen panne* defaill* fallo* falla* falha* guast* отказ*")
CAUSE = any_of("mode modes cause mechanism *ursache causa modo oorzaak")
"""Words for what only a failure has."""
KIND = any_of("reason code type *grund art ausfallart raison motif motivo tipo причина")
NEGATION = any_of("no not non none nil kein* nicht aucun* sans pas sin ningun* nessun* geen нет")
COUNT = any_of("""
    count counts qty quantity freq* multiplicity nobs anzahl menge stuck* haufigkeit effectif*
    quantite cantidad frecuencia quantidade qtd quantita aantal antal liczba ilosc количество
""")
NUMBER = any_of("n no nr num number nb nbr nombre numero nummer")
ITEMS = any_of("""
    units items pieces pcs parts specimens samples cases weight weights wt obs observations
    failures einheiten teile unites unidades pezzi
""")
FILLER = any_of("of in at on the state de di da der von van")
ENTRY = any_of("entry entered enter enrol* began eintritt* entree entrada ingresso")
TRUNCATION = any_of("trun* tronc* tronq* trunk* усеч*")
LAST = any_of("last previous prev prior letzte* vorherig* dernier* precedent* ultim* anterior")
GOOD = any_of("good ok working passed gut bon buen*")
INSPECTION = any_of("inspect* check* seen visit* *pruf* inspek* control* inspecc* ispez*")
INSTALLED = any_of("""
    install* commission* fitted in_service einbau* inbetrieb* mise_en_service instala* start*
""")
REMOVED = any_of("remov* replaced retired decommission* ausbau* depose retir* rimo* end stop")

SUBJECT = any_of("""
    asset item unit part component equipment machine device specimen sample system subject pump
    valve motor engine bearing vehicle case run test row rownames index obs record rank
    anlage maschine bauteil gerat probe equipement piece equipo maquina pieza macchina
""")
"""What the records are of. Alone, or before "number", such a word heads a label."""
IDENTITY = any_of("id tag serial sn s_n serien* serie matricul* barcode")
TEST_SETUP = any_of("case run test sample probe rank index row")
"""The subjects that may as well name a group of items as one asset."""
HARMLESS = any_of("""
    id ids tag serial sn s_n ref reference name label barcode wo ticket work_order subset
    *kennung *kennzeichen serien* bezeichnung *name identif* serie matricul* nom nome naam
    *cost cost* price* expense* spend value eur usd gbp euro* *kosten *preis cout* prix coste*
    costo* precio* prezzo custo* preco koszt* kostnad* стоимость цена
    note notes comment* remark* description detail* *bemerkung* notiz* kommentar* beschreibung
    remarque* nota notas comentario* observaci* observaco* opmerking* uwagi примечани*
    supplier* vendor* manufactur* maker make brand oem model series version design variant grade
    material alloy coating coated lubricant batch lot heat customer client owner
    lieferant* hersteller* modell* typ charge werkstoff* fournisseur* fabricant* marque modele
    materiau proveedor* marca modelo lote fornitore produttore lotto fornecedor leverancier
    producent dostawca leverantor поставщик производитель партия
    sector setor secteur workshop atelier taller rig bench turno site plant location area zone
    region country city station line building floor room bay
    position side wing fleet depot facility department dept group team crew shift class category
    standort werk ort linie gruppe seite halle usine lieu ligne groupe cote planta ubicacion linea
    grupo lado sede impianto stabilimento local locatie zaklad цех участок
    operator technician inspector engineer author by prufer monteur techniker technicien tecnico
    temp* *temperatur* celsius degc kelvin volt* kv *spannung tension current amps load
    stress strain pressure druck pression presion pressione humidity rh feuchte speed rpm drehzahl
    vitesse velocidad torque power rating flow size diameter length width thickness depth mass
    ph percent* pct concentration dose treatment level environment medium fluid duty application
    test_condition* hz kw kg mm bar psi mpa sex gender colour color priority severity criticality
    repair* reparatur* reparation* reparacion* downtime ttr mttr labour labor maintenance serviced
    overhaul* warranty purchase* bought built reported starts qa acceptance
""")
"""What the fit has no use for: ids, costs, notes, labels and test conditions."""
TOTAL = any_of("""
    total totals subtotal sum average mean median summe gesamt* insgesamt mittelwert durchschnitt
    somme totaux moyenne suma promedio media totale somma soma totaal summa razem итого всего
""")

# What a status says.

YES = any_of("""
    1 yes y true t ja j oui si sim tak да wahr vrai verdadero verdadeiro vero waar sant sand
    prawda pravda tosi igaz doğru истина
""")
NO = any_of("""
    0 no n false none nein nee nej nei non não nie нет falsch faux falso onwaar falskt falsk
    fałsz nepravda epätosi hamis yanlış ложь
""")
FAILED = any_of("""
    f failed failure failures fail fails event cracked defect defective dead died death broken
    broke breakdown exact uncensored not_censored ausfall ausgefallen defekt panne en_panne
    defaillance defaillant fallo falla fallado averia averiado falha falhou guasto uitgevallen
    storing awaria отказ
""")
BEFORE = any_of("left left_censored lc")
BETWEEN = any_of("interval interval_censored ic")
CENSORED = any_of("""
    suspended suspension suspensions susp censored censor right_censored survived survivor
    unfailed not_failed no_failure still_running still_working still_in_service in_service
    in_operation runout run_out zensiert in_betrieb kein_ausfall nicht_ausgefallen censure
    en_service en_marche censurado suspendido en_servicio censurato in_servizio in_funzione
    suspenso em_operação em_serviço in_bedrijf gecensureerd i_drift в_работе
""")
"""Words that mark a survivor wherever they stand."""
PLANNED = any_of("""
    planned scheduled prevent* pm geplant planmäßig vorbeugend* planifie* programad* programmat*
""")
"""Words that say of a removal that it was no failure."""
SOUND = any_of("""
    s c rc right running working operating operational good ok pass passed intact alive active
    planned preventive intakt läuft
""")
"""Words that mark a survivor in a status, but may mean something else in another column."""

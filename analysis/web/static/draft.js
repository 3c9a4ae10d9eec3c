// What has been typed into a form, even in fields that are not now shown. A draft outlives a
// reload. A reopened run has a draft of its own, so that Back returns to the earlier one.

export class Draft {
  constructor(page, upload, run = null) {
    this.key = JSON.stringify([page, upload, run]);
    const stored = JSON.parse(sessionStorage.getItem(this.key));
    this.isNew = stored === null;
    this.values = stored?.values ?? {};
    // Answers about the file, which the server has yet to write into the values.
    this.fixes = stored?.fixes ?? [];
    // One sentence to show when the form opens.
    this.note = stored?.note ?? "";
  }

  update(changes) {
    Object.assign(this, changes);
    const { values, fixes, note } = this;
    sessionStorage.setItem(this.key, JSON.stringify({ values, fixes, note }));
  }

  // The values whose names pass a test.
  valuesWhere(isKept) {
    return Object.fromEntries(Object.entries(this.values).filter(([name]) => isKept(name)));
  }
}

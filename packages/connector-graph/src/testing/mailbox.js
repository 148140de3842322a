/** The state of one Exchange mailbox. Every change has a number, from which deltas are made. */
export class Mailbox {
  folders = [{ id: 'deletions=', displayName: 'Deletions', parentFolderId: 'recoverable' }];
  messages = new Map();
  changes = [];

  folder(path, more = {}) {
    let folder = { id: 'root' };
    for (const displayName of path.split('/')) {
      const parentFolderId = folder.id;
      folder = this.folders.find((one) => one.parentFolderId === parentFolderId && one.displayName === displayName);
      if (folder) continue;
      folder = { id: `F/${this.folders.length}=`, displayName, parentFolderId };
      this.folders.push(folder);
    }
    return Object.assign(folder, more);
  }

  add(path, raw, more = {}) {
    const message = {
      ...{ id: `M/${this.changes.length}=`, raw, parentFolderId: this.folder(path).id, categories: [], isDraft: false },
      ...{ receivedDateTime: '2020-01-02T03:04:05Z', ...more },
    };
    this.messages.set(message.id, message);
    this.changes.push([message.parentFolderId, message.id]);
    return message;
  }

  move(message, path) {
    this.changes.push([message.parentFolderId, message.id], [this.folder(path).id, message.id]);
    message.parentFolderId = this.folder(path).id;
  }

  remove(message) {
    this.changes.push([message.parentFolderId, message.id]);
    this.messages.delete(message.id);
  }

  /** The ids that changed in a folder between two change numbers. */
  changed(folderId, from, to) {
    return [...new Set(this.changes.slice(from, to).flatMap(([folder, id]) => (folder === folderId ? id : [])))];
  }
}

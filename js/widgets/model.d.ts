/** What anywidget gives the scripts in lotta_widgets/widgets/browser, which ship unbuilt. */
interface Model<Traits, Message> {
  get<Name extends keyof Traits>(name: Name): Traits[Name];
  set<Name extends keyof Traits>(name: Name, value: Traits[Name]): void;
  save_changes(): void;
  on(event: `change:${string & keyof Traits}`, react: () => void): void;
  on(
    event: "msg:custom",
    react: (message: Message, buffers: DataView<ArrayBuffer>[]) => void,
  ): void;
  send(message: object, callbacks?: undefined, buffers?: ArrayBuffer[]): void;
}

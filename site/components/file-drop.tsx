import { useEffect, useId, useState } from "preact/hooks";
import { type Action, useAction } from "../browser/use-action.ts";
import { Progress } from "./forms.tsx";

interface Props {
  label: string;
  onFile(file: File): ReturnType<Action>;
  onFolder?(folder: FileSystemEntry | File[]): ReturnType<Action>;
  /** Also offers to choose a folder. */
  folderLabel?: string;
}

/** Takes a file that is chosen, or dropped anywhere on the page: a near miss would make the browser open it instead. */
export function FileDrop({ label, onFile, onFolder, folderLabel }: Props) {
  const id = useId();
  const [state, run] = useAction();
  const [isOver, setOver] = useState(false);
  const take = (file: File | undefined) => file && run(() => onFile(file));

  useEffect(() => {
    const onDrag = (event: DragEvent) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      setOver(event.type === "dragover");
      if (event.type !== "drop") return;
      const entry = event.dataTransfer.items[0]?.webkitGetAsEntry();
      if (entry?.isDirectory && onFolder) run(() => onFolder(entry));
      else take(event.dataTransfer.files[0]);
    };
    const listening = new AbortController();
    for (const type of ["dragover", "dragleave", "drop"] as const)
      document.addEventListener(type, onDrag, { signal: listening.signal });
    return () => listening.abort();
  });

  return (
    <div class={isOver ? "file-drop over" : "file-drop"}>
      <label for={id}>{label}</label>
      <input
        id={id}
        type="file"
        onChange={({ currentTarget: input }) => {
          take(input.files?.[0]);
          input.value = "";
        }}
      />
      {folderLabel && (
        <label>
          {folderLabel}{" "}
          <input
            type="file"
            ref={(input) => input?.setAttribute("webkitdirectory", "")}
            onChange={({ currentTarget: input }) => {
              const files = [...(input.files ?? [])];
              run(async () => onFolder?.(files));
              input.value = "";
            }}
          />
        </label>
      )}
      <Progress {...state} />
    </div>
  );
}

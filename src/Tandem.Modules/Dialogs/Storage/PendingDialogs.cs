namespace Tandem.Modules.Dialogs;

/// <summary>The dialogs whose rows are out of date. Any thread may use it, and it outlasts a program.</summary>
internal sealed class PendingDialogs
{
    /// <summary>
    /// The ended calls whose rows wait to be deleted. The rows of further ones stay until they time out.
    /// </summary>
    public const int MaxRemoved = 1_000_000;

    private readonly Lock _lock = new();
    private HashSet<Dialog> _dialogs = [];

    /// <summary>Called when a dialog is added; for <c>db_mode</c> 1.</summary>
    public Action? Wake { get; set; }

    /// <summary>Which tables the dialogs' marks are about.</summary>
    public string Target { get; set; } = "";

    /// <summary>Whether a flush is under way. Only the first worker looks.</summary>
    public bool IsFlushing { get; set; }

    /// <summary>What a flush has taken and not yet written, for a stop that cuts it off.</summary>
    public Dialog[] Taken { get; set; } = [];

    public int Count
    {
        get
        {
            lock (_lock)
            {
                return _dialogs.Count;
            }
        }
    }

    public void Add(Dialog dialog)
    {
        bool wasEmpty;
        lock (_lock)
        {
            wasEmpty = _dialogs.Count == 0;
            bool hasNoRow = !dialog.Has(DialogMarks.Written) && Taken.Length == 0;
            if (dialog.Has(DialogMarks.Removed) && (hasNoRow || _dialogs.Count >= DialogTable.MaxDialogs + MaxRemoved))
            {
                _dialogs.Remove(dialog);
                return;
            }

            _dialogs.Add(dialog);
        }

        if (wasEmpty)
        {
            Wake?.Invoke();
        }
    }

    public Dialog[] TakeAll()
    {
        lock (_lock)
        {
            Taken = [.. Taken.Union(_dialogs)];
            _dialogs = [];
            return Taken;
        }
    }
}

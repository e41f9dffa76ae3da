namespace Tandem.Modules.Dialogs;

/// <summary>The dialogs whose rows are out of date. Any thread may use it, and it outlasts a program.</summary>
internal sealed class PendingDialogs
{
    /// <summary>
    /// The ended calls whose rows wait to be deleted. The rows of further ones stay until they time out.
    /// </summary>
    public const int MaxRemoved = 1_000_000;

    /// <summary>The longest that a request waits for its row in <c>db_mode</c> 1.</summary>
    public static readonly TimeSpan Patience = TimeSpan.FromMilliseconds(250);

    private readonly Lock _lock = new();
    private HashSet<Dialog> _dialogs = [];
    private TaskCompletionSource? _nextWrite;
    private volatile bool _isBehind;

    /// <summary>Called when a dialog is added; for <c>db_mode</c> 1.</summary>
    public Action? Wake { get; set; }

    /// <summary>Which tables the dialogs' marks are about.</summary>
    public string Target { get; set; } = "";

    /// <summary>Whether a flush is under way. Only the first worker looks.</summary>
    public bool IsFlushing { get; set; }

    /// <summary>What a flush has taken and not yet written, for a stop that cuts it off.</summary>
    public Dialog[] Taken { get; set; } = [];

    /// <summary>The database has failed or been slow, and has not caught up since. No request waits for it.</summary>
    public bool IsBehind
    {
        get => _isBehind;
        set => _isBehind = value;
    }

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

    /// <summary>As <see cref="Add"/>, and in <c>db_mode</c> 1 waits a moment for the write.</summary>
    public async ValueTask<bool> WriteAsync(Dialog dialog, EventLoop loop)
    {
        Task? written = null;
        lock (_lock)
        {
            Add(dialog);
            if (Wake is not null && !IsBehind && _dialogs.Count > 0)
            {
                written = (_nextWrite ??= new TaskCompletionSource()).Task;
            }
        }

        if (written is not null && !await loop.EndsWithinAsync(written, Patience))
        {
            IsBehind = true;
        }

        return true;
    }

    /// <param name="write">To be completed when they are written, or have failed.</param>
    public Dialog[] TakeAll(out TaskCompletionSource? write)
    {
        lock (_lock)
        {
            (write, _nextWrite) = (_nextWrite, null);
            Taken = [.. Taken.Union(_dialogs)];
            _dialogs = [];
            return Taken;
        }
    }
}

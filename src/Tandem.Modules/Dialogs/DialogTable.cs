using System.Runtime.InteropServices;

namespace Tandem.Modules.Dialogs;

/// <summary>A server's dialogs, by Call-ID and by number. Any thread may use it, and it outlasts a program.</summary>
internal sealed class DialogTable
{
    public const int MaxDialogs = 4_000_000;

    /// <summary>The dialogs that may share a Call-ID.</summary>
    public const int MaxPerCall = 64;

    private const int Stripes = 64;

    private readonly Stripe<ulong>[] _byCall = [.. Enumerable.Range(0, Stripes).Select(_ => new Stripe<ulong>())];
    private readonly Stripe<DialogId>[] _byId = [.. Enumerable.Range(0, Stripes).Select(_ => new Stripe<DialogId>())];
    private int _count;
    private int _early;
    private int _active;
    private int _serial;

    public DialogTable(Server server) => _serial = server.NewRandom().Next(1, 10_000);

    /// <summary>Those that ring.</summary>
    public int Early => Volatile.Read(ref _early);

    /// <summary>Those that are answered and have not ended.</summary>
    public int Active => Volatile.Read(ref _active);

    public int Count => Volatile.Read(ref _count);

    /// <summary>What waits for the database; null without one.</summary>
    public PendingDialogs? Pending { get; set; }

    public static DialogTable Of(Server server) => server.State("dialog", () => new DialogTable(server));

    public uint NextSerial() => (uint)Interlocked.Increment(ref _serial);

    /// <summary>Moves a dialog from the statistic of one state to that of another.</summary>
    public void Recount(DialogState from, DialogState to)
    {
        Tally(from, -1);
        Tally(to, 1);
    }

    /// <summary>Gives a dialog its number. False if another has that.</summary>
    public bool TryNumber(Dialog dialog, DialogId id)
    {
        Stripe<DialogId> stripe = StripeOf(id);
        lock (stripe.Lock)
        {
            dialog.Id = id;
            return stripe.Dialogs.TryAdd(id, dialog);
        }
    }

    /// <summary>For a dialog that has its number. False, and the number is free again, if there is no room.</summary>
    public bool TryAdd(Dialog dialog)
    {
        Stripe<ulong> stripe = StripeOf(dialog.CallKey);
        lock (stripe.Lock)
        {
            Dialog? first = stripe.Dialogs.GetValueOrDefault(dialog.CallKey);
            int siblings = 0;
            for (Dialog? each = first; each is not null; each = each.Sibling)
            {
                siblings++;
            }

            if (siblings < MaxPerCall && Count < MaxDialogs)
            {
                dialog.Sibling = first;
                stripe.Dialogs[dialog.CallKey] = dialog;
                Interlocked.Increment(ref _count);
                return true;
            }
        }

        Unnumber(dialog);
        return false;
    }

    /// <summary>The newest with that Call-ID; the others are its <see cref="Dialog.Sibling"/>s.</summary>
    public Dialog? First(ulong callKey)
    {
        Stripe<ulong> stripe = StripeOf(callKey);
        lock (stripe.Lock)
        {
            return stripe.Dialogs.GetValueOrDefault(callKey);
        }
    }

    public Dialog? Find(DialogId id)
    {
        Stripe<DialogId> stripe = StripeOf(id);
        lock (stripe.Lock)
        {
            return stripe.Dialogs.GetValueOrDefault(id);
        }
    }

    /// <summary>The dialog of a message with these tags. One that goes on comes before one that has ended.</summary>
    public Dialog? Find(ulong callKey, ReadOnlySpan<byte> fromTag, ReadOnlySpan<byte> toTag)
    {
        Dialog? ended = null;
        for (Dialog? each = First(callKey); each is not null; each = each.Sibling)
        {
            if (each.SenderOf(fromTag, toTag) is null)
            {
                continue;
            }

            if (each.State != DialogState.Deleted)
            {
                return each;
            }

            ended ??= each;
        }

        return ended;
    }

    /// <summary>A copy, in the order of their numbers.</summary>
    public List<Dialog> All()
    {
        List<Dialog> all = [];
        foreach (Stripe<DialogId> stripe in _byId)
        {
            lock (stripe.Lock)
            {
                all.AddRange(stripe.Dialogs.Values);
            }
        }

        all.Sort((left, right) => (left.Id.Entry, left.Id.Number).CompareTo((right.Id.Entry, right.Id.Number)));
        return all;
    }

    /// <summary>Says that the row of a dialog is out of date.</summary>
    public void Touch(Dialog dialog)
    {
        if (dialog.IsAnswered)
        {
            Pending?.Add(dialog);
        }
    }

    /// <summary>Ends a hold. A dialog that has ended goes with its last.</summary>
    public void Release(Dialog dialog)
    {
        if (dialog.Release() && dialog.State == DialogState.Deleted)
        {
            Remove(dialog);
        }
    }

    /// <summary>Forgets a dialog that is <see cref="DialogState.Deleted"/>, and has its row deleted.</summary>
    public void Remove(Dialog dialog)
    {
        if (!dialog.Mark(DialogMarks.Removed))
        {
            return;
        }

        Unlink(dialog);
        Unnumber(dialog);
        Interlocked.Decrement(ref _count);
        DialogTimeouts.Reschedule(dialog);
        if (dialog.AnsweredAt != 0)
        {
            Pending?.Add(dialog);
        }
    }

    private void Tally(DialogState state, int change)
    {
        if (state == DialogState.Early)
        {
            Interlocked.Add(ref _early, change);
        }
        else if (state is DialogState.Answered or DialogState.Confirmed)
        {
            Interlocked.Add(ref _active, change);
        }
    }

    // Whoever is walking the chain without the lock goes on from the removed dialog, which keeps its link.
    private void Unlink(Dialog dialog)
    {
        Stripe<ulong> stripe = StripeOf(dialog.CallKey);
        lock (stripe.Lock)
        {
            ref Dialog first = ref CollectionsMarshal.GetValueRefOrNullRef(stripe.Dialogs, dialog.CallKey);
            if (first != dialog)
            {
                Dialog before = first;
                while (before.Sibling != dialog)
                {
                    before = before.Sibling!;
                }

                before.Sibling = dialog.Sibling;
            }
            else if (dialog.Sibling is { } next)
            {
                first = next;
            }
            else
            {
                stripe.Dialogs.Remove(dialog.CallKey);
            }
        }
    }

    private void Unnumber(Dialog dialog)
    {
        Stripe<DialogId> stripe = StripeOf(dialog.Id);
        lock (stripe.Lock)
        {
            stripe.Dialogs.Remove(dialog.Id);
        }
    }

    // The lowest bit of a key is always set.
    private Stripe<ulong> StripeOf(ulong callKey) => _byCall[(callKey >> 32) % Stripes];

    private Stripe<DialogId> StripeOf(DialogId id) => _byId[(id.Entry + id.Number) % Stripes];

    private sealed class Stripe<TKey>
        where TKey : notnull
    {
        public Lock Lock { get; } = new();

        public Dictionary<TKey, Dialog> Dialogs { get; } = [];
    }
}

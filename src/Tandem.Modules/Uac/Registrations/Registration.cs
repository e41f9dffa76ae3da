namespace Tandem.Modules.Uac.Registrations;

/// <summary>The <c>flags</c> of <c>uacreg</c> and of <c>uac.reg_info</c>.</summary>
[Flags]
internal enum RegistrationFlags
{
    None = 0,
    Disabled = 1,
    Ongoing = 2,
    Online = 4,
    AuthSent = 8,
    Initialized = 16,
}

/// <summary>One try to register or unregister, with its answer to a challenge.</summary>
/// <param name="CallId">Empty for a new one.</param>
internal sealed record Attempt(int Expires, Text CallId, long Sequence);

/// <summary>How an account stands with its registrar. Times are Unix seconds. Any thread may use it.</summary>
/// <param name="delay">The seconds before the first attempt.</param>
internal sealed class Registration(Account account, long createdAt, int delay)
{
    // Kamailio's margin before the expiry, on top of one round.
    private const int Margin = 3;

    private const RegistrationFlags UnderWay = RegistrationFlags.Ongoing | RegistrationFlags.AuthSent;

    private readonly Lock _lock = new();
    private Attempt? _attempt;
    private int _wantedExpires = account.Expires;
    private Text _callId;
    private long _sequence;

    public Account Account => account;

    public long CreatedAt => createdAt;

    public int Delay => delay;

    /// <summary>It came by <c>uac.reg_add</c>, and has no row.</summary>
    public bool IsAdded { get; init; }

    /// <summary>A row cannot know of an attempt that is under way.</summary>
    public RegistrationFlags Flags { get; private set; } = account.Flags & ~UnderWay;

    /// <summary>The seconds that were last asked for.</summary>
    public int Expires { get; private set; } = account.Expires;

    /// <summary>When the registration runs out, or the next attempt is due.</summary>
    public long DueAt { get; private set; }

    public bool IsUntried => DueAt == 0;

    /// <summary>The return code of <c>uac_reg_status()</c>.</summary>
    public int StatusAt(long now)
    {
        lock (_lock)
        {
            return Has(RegistrationFlags.Disabled) ? -3
                : Has(RegistrationFlags.Online) && DueAt > now ? 1
                : Has(RegistrationFlags.Ongoing) ? -2
                : -99;
        }
    }

    public void SetEnabled(bool isEnabled, long now)
    {
        lock (_lock)
        {
            Flags = isEnabled ? Flags & ~RegistrationFlags.Disabled : Flags | RegistrationFlags.Disabled;
            DueAt = isEnabled ? now + 1 : now;
        }
    }

    /// <summary>Null unless the registration would run out before the next round.</summary>
    public Attempt? BeginIfDue(long now, int interval)
    {
        lock (_lock)
        {
            // RFC 3261 10.2: not while an earlier REGISTER is unanswered.
            bool waits = Has(RegistrationFlags.Disabled | RegistrationFlags.Ongoing)
                || _wantedExpires == 0
                || (!Has(RegistrationFlags.Initialized) && now < createdAt + delay)
                || DueAt > now + interval + Margin;
            return waits ? null : Begin(now, isRemoval: false);
        }
    }

    /// <summary>Takes the place of any attempt that is under way.</summary>
    public Attempt Begin(long now, bool isRemoval)
    {
        lock (_lock)
        {
            Expires = isRemoval ? 0 : _wantedExpires;
            Flags &= ~(RegistrationFlags.Online | UnderWay);
            Flags |= RegistrationFlags.Ongoing | RegistrationFlags.Initialized;
            DueAt = now;
            _attempt = new Attempt(Expires, _callId, _callId.IsEmpty ? OwnRequest.FirstSequence : _sequence + 1);
            _callId = default;
            return _attempt;
        }
    }

    /// <summary>False if another attempt has taken its place.</summary>
    public bool NoteChallenge(Attempt attempt)
    {
        lock (_lock)
        {
            bool isCurrent = ReferenceEquals(attempt, _attempt);
            Flags |= isCurrent ? RegistrationFlags.AuthSent : RegistrationFlags.None;
            return isCurrent;
        }
    }

    /// <param name="kept">The request whose Call-ID the next one is to have, if any.</param>
    public void Succeed(Attempt attempt, long expiresAt, OwnRequest? kept) => End(attempt, () =>
    {
        Flags |= RegistrationFlags.Online;
        DueAt = expiresAt;
        (_callId, _sequence) = (kept?.CallId ?? default, kept?.Sequence ?? 0);
    });

    /// <param name="expires">What the registrar wants to be asked for, if it has said so.</param>
    public void Retry(Attempt attempt, long dueAt, int? expires = null) => End(attempt, () =>
    {
        DueAt = dueAt;
        Expires = _wantedExpires = expires ?? _wantedExpires;
    });

    public void GiveUp(Attempt attempt) => End(attempt, () => Flags |= RegistrationFlags.Disabled);

    private bool Has(RegistrationFlags flags) => (Flags & flags) != 0;

    private void End(Attempt attempt, Action change)
    {
        lock (_lock)
        {
            if (ReferenceEquals(attempt, _attempt))
            {
                _attempt = null;
                Flags &= ~UnderWay;
                change();
            }
        }
    }
}

using Tandem.Modules.Usrloc;

namespace Tandem.Modules.Registrar;

/// <summary>The second argument of <c>save()</c>.</summary>
[Flags]
internal enum SaveFlags
{
    None = 0,
    MemoryOnly = 0x01,
    NoReply = 0x02,
    SingleContact = 0x04,
    ExactExpiry = 0x08,

    /// <summary>With <see cref="NoReply"/>: the script's own reply is to have the registrar's headers.</summary>
    PrepareReply = 0x10,
}

/// <summary>What a REGISTER did. The values are the return codes of <c>save()</c>.</summary>
internal enum SaveOutcome
{
    TooMany = -2,
    Failed = -1,
    Unchanged = 0,
    Inserted = 1,
    Updated = 2,
    Deleted = 3,
    Listed = 4,
}

/// <summary>Applies one REGISTER to a location table (RFC 3261 10.3), all of it or nothing.</summary>
/// <param name="uri">Names the address of record.</param>
internal ref struct Registration(Run run, RegistrarSettings settings, SaveFlags flags, Text uri, uint now)
{
    private readonly RegistrarState _state = run.State<RegistrarState>();
    private RegisterRequest _request = new(run, settings);
    private SaveOutcome _outcome;

    /// <summary>
    /// For a table that is changed in memory. Leaves the error, if any, and the reply's headers in the run's
    /// <see cref="RegistrarState"/>.
    /// </summary>
    public SaveOutcome Save(LocationTable table) => Conclude(table, Read() ?? Apply(table));

    /// <summary>The same where the database must have the change before the phone is told.</summary>
    public static async ValueTask<SaveOutcome> SaveThroughAsync(
        Run run, RegistrarSettings settings, SaveFlags flags, Text uri, LocationTable table)
    {
        RegistrarState state = run.State<RegistrarState>();
        uint now = Binding.Now(run.Server);
        RegisterError? error = new Registration(run, settings, flags, uri, now).Read();
        SaveOutcome outcome = SaveOutcome.Unchanged;
        bool Change()
        {
            now = Binding.Now(run.Server);
            var registration = new Registration(run, settings, flags, uri, now);
            error = registration.ReadRequest() ?? registration.Change();
            outcome = registration._outcome;
            return error is null;
        }

        if (error is null)
        {
            var aor = new Text(state.Aor.Written.ToArray());
            error = await settings.Store.EditAsync(run, table, aor, state.Bindings, Change) switch
            {
                EditOutcome.Full => RegisterError.TooMany,
                EditOutcome.Failed when outcome == SaveOutcome.Updated => RegisterError.NotUpdated,
                EditOutcome.Failed when outcome == SaveOutcome.Deleted => RegisterError.NotDeleted,
                EditOutcome.Failed => RegisterError.NotInserted,
                _ => error,
            };
        }

        // What was read of the request lies in spans, which no wait outlives.
        var answer = new Registration(run, settings, flags, uri, now) { _outcome = outcome };
        _ = answer.ReadRequest() ?? answer.ReadPath();
        return answer.Conclude(table, error);
    }

    private RegisterError? Read()
    {
        _state.Bindings.Clear();
        return ReadRequest() ?? AorReader.Read(uri.Span, settings, _state.Aor);
    }

    private RegisterError? ReadRequest() => uri.IsEmpty ? RegisterError.NoTo : _request.Read();

    private RegisterError? ReadPath() => _request.ContactCount == 0 || _request.RemovesAll ? null : _request.ReadPath();

    private readonly SaveOutcome Conclude(LocationTable table, RegisterError? error)
    {
        _state.Error = error;
        new RegisterReply(run, settings, _request).Prepare(table, uri, now);
        if (error is not null)
        {
            return error == RegisterError.TooMany ? SaveOutcome.TooMany : SaveOutcome.Failed;
        }

        // Kamailio says "inserted" of a retransmission too, and of removing what is not there.
        return _outcome == SaveOutcome.Unchanged ? SaveOutcome.Inserted : _outcome;
    }

    private RegisterError? Apply(LocationTable table)
    {
        using AorEdit edit = table.Edit(_state.Aor.Written, _state.Bindings);
        RegisterError? error = Change() ?? (edit.TryCommit() ? null : RegisterError.TooMany);
        if (error is not null)
        {
            edit.Revert();
        }

        return error;
    }

    private RegisterError? Change()
    {
        if (_request.ContactCount == 0)
        {
            _outcome = SaveOutcome.Listed;
            return null;
        }

        if (_request.RemovesAll)
        {
            _state.Bindings.Clear();
            _outcome = SaveOutcome.Deleted;
            return null;
        }

        return ReadPath() ?? ApplyContacts();
    }

    private RegisterError? ApplyContacts()
    {
        var reader = new ContactReader(run, settings, _request, flags, now);
        foreach (HeaderValue contact in run.Message.Values(HeaderKind.Contact))
        {
            RegisterError? error = reader.Read(contact.Value, out Binding asked, out BindingTexts texts);
            error ??= Apply(ref asked, texts);
            if (error is not null)
            {
                return error;
            }
        }

        long limit = settings.Override(run, "max_contacts") is { Number: > 0 and var set } ? set : settings.MaxContacts;
        return limit > 0 && CountLive() > limit ? RegisterError.TooMany : null;
    }

    private RegisterError? Apply(scoped ref Binding asked, scoped BindingTexts texts)
    {
        List<Binding> bindings = _state.Bindings;
        UsrlocModule usrloc = settings.Usrloc;
        int index = bindings.IndexOfMatch(texts, asked.RegId, (MatchingMode)usrloc.Matching);
        if (index >= 0 && asked.CSeq <= bindings[index].CSeq && bindings[index].CallId.Span.SequenceEqual(texts.CallId))
        {
            bool isRetransmission =
                asked.CSeq == bindings[index].CSeq && now < (long)bindings[index].ModifiedAt + usrloc.CSeqDelay;
            return isRetransmission ? null : RegisterError.BadCSeq;
        }

        if (asked.IsLive(now))
        {
            return Store(ref asked, texts, index);
        }

        if (index >= 0)
        {
            bindings.RemoveAt(index);
            Note(SaveOutcome.Deleted);
        }

        return null;
    }

    private RegisterError? Store(scoped ref Binding asked, scoped BindingTexts texts, int index)
    {
        List<Binding> bindings = _state.Bindings;
        UsrlocModule usrloc = settings.Usrloc;
        Binding old = index < 0 ? default : bindings[index];
        texts.Aor = _state.Aor.Written;
        texts.Ruid = index < 0 ? usrloc.Locations.NewRuid(stackalloc byte[Locations.MaxRuidLength]) : old.Ruid.Span;
        if (index >= 0 && texts.Instance.IsEmpty)
        {
            // As in Kamailio, only a Contact with an instance can change what names the phone.
            texts.Uri = old.Uri.Span;
            texts.Instance = old.Instance.Span;
            asked.RegId = old.RegId;
        }

        if (texts.Length > BindingTexts.MaxLength)
        {
            return RegisterError.LongContact;
        }

        asked.SetTexts(texts, old);
        asked.RoundTripMicroseconds = old.RoundTripMicroseconds;
        asked.Attributes = ContactXavps.Capture(run, usrloc);
        Note(index < 0 ? SaveOutcome.Inserted : SaveOutcome.Updated);
        if ((flags & SaveFlags.SingleContact) != 0)
        {
            bindings.Clear();
            index = -1;
        }

        bindings.Put(index, asked, usrloc.PutsNewestFirst);
        return null;
    }

    // The first Contact that changes something gives the return code.
    private void Note(SaveOutcome outcome) => _outcome = _outcome == SaveOutcome.Unchanged ? outcome : _outcome;

    private readonly int CountLive()
    {
        int count = 0;
        foreach (Binding binding in _state.Bindings)
        {
            count += binding.IsLive(now) ? 1 : 0;
        }

        return count;
    }
}

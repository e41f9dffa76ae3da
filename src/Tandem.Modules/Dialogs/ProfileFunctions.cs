using Tandem.Script.Variables;

namespace Tandem.Modules.Dialogs;

/// <summary>Puts calls into profiles, and counts them.</summary>
[Module("dialog")]
internal sealed class ProfileFunctions(DialogModule dialogs, DialogTimeouts timeouts)
{
    /// <summary>False if the dialog has ended or is in too many.</summary>
    public static bool Join(Dialog dialog, Membership membership)
    {
        lock (dialog)
        {
            if (dialog.State == DialogState.Deleted || dialog.Profiles.Length == Membership.MaxPerDialog)
            {
                return false;
            }

            dialog.Profiles = [membership, .. dialog.Profiles];
            membership.Profile.Count(membership.Value, 1);
            return true;
        }
    }

    /// <summary>Sets a variable to the number of calls in a profile, ringing ones too.</summary>
    [Function("get_profile_size")]
    public static bool Count(Run run, ProfileName profile, WritableVariable size) => size.Set(run, profile.Profile.Total);

    /// <summary>The same for those with a value.</summary>
    [Function("get_profile_size")]
    public static bool Count(Run run, ProfileName profile, Text value, WritableVariable size) =>
        size.Set(run, profile.Profile.CountOf(value));

    /// <summary>
    /// With <c>add</c>, counts a call of another server in a profile, until the time <c>expires</c> unless that is 0.
    /// <c>rm</c> takes it out by its <c>uid</c>.
    /// </summary>
    [Function("dlg_remote_profile")]
    public static int ManageRemote(Run run, Text cmd, ProfileName profile, Text value, Text uid, long expires)
    {
        if (cmd.Span.SequenceEqual("rm"u8))
        {
            profile.Profile.RemoveRemote(uid);
            return 1;
        }

        if (!cmd.Span.SequenceEqual("add"u8))
        {
            return run.Fail($"`{cmd}` is neither add nor rm");
        }

        return profile.Profile.AddRemote(uid, value, expires)
            ? 1
            : run.Fail($"a profile cannot count more than {Profile.MaxRemote} calls of other servers");
    }

    /// <summary>
    /// Counts the call in a profile until it ends. Before there is a dialog, that begins when it is made.
    /// </summary>
    [Function("set_dlg_profile")]
    public int Set(Run run, ProfileName profile, Text value = default)
    {
        if (profile.Profile.HasValues && value.IsEmpty)
        {
            return run.Fail($"the profile {profile.Profile.Name} needs a value");
        }

        var membership = new Membership(profile.Profile, profile.Profile.HasValues ? value.Keep() : Text.Empty);
        bool isInitial = run.Kind == RouteKind.Request && run.Message.ToTag.IsEmpty;
        if ((isInitial ? DialogModule.Known(run) : dialogs.Of(run)) is { } dialog)
        {
            bool hasJoined = Join(dialog, membership);
            dialogs.Table.Touch(dialog);
            return hasJoined ? 1 : run.Fail($"the call has ended, or is in {Membership.MaxPerDialog} profiles");
        }

        if (!isInitial || DialogDraft.Of(run).Profiles.Count == Membership.MaxPerDialog)
        {
            return -1;
        }

        DialogDraft.Of(run).Profiles.Add(membership);
        return 1;
    }

    /// <summary>Takes the call out of a profile, once.</summary>
    [Function("unset_dlg_profile")]
    public bool Unset(Run run, ProfileName profile, Text value = default)
    {
        if (dialogs.Of(run) is not { } dialog)
        {
            return false;
        }

        lock (dialog)
        {
            Membership[] all = dialog.Profiles;
            if (IndexOf(all, profile.Profile, value) is not (>= 0 and var index))
            {
                return false;
            }

            dialog.Profiles = [.. all[..index], .. all[(index + 1)..]];
            profile.Profile.Count(all[index].Value, -1);
        }

        dialogs.Table.Touch(dialog);
        return true;
    }

    /// <summary>Whether the call is in a profile, with that value if the profile has values.</summary>
    [Function("is_in_profile")]
    public bool Contains(Run run, ProfileName profile, Text value = default) =>
        dialogs.Of(run) is { } dialog && IndexOf(dialog.Profiles, profile.Profile, value) >= 0;

    /// <summary>Gives each call in a profile so many seconds from now.</summary>
    [Function("dlg_set_timeout_by_profile")]
    public ValueTask<int> SetTimeoutsAsync(Run run, ProfileName profile, int timeout) =>
        SetTimeoutsAsync(run, profile.Profile, null, timeout);

    /// <summary>The same for those with a value.</summary>
    [Function("dlg_set_timeout_by_profile")]
    public ValueTask<int> SetTimeoutsAsync(Run run, ProfileName profile, Text value, int timeout) =>
        SetTimeoutsAsync(run, profile.Profile, value.Keep(), timeout);

    /// <summary>
    /// The dialogs of a profile, each as often as it is in it. It looks at all, so it is not for a worker.
    /// </summary>
    public List<Dialog> Members(Profile profile, Text? value) =>
    [
        .. from dialog in dialogs.Table.All()
           from membership in dialog.Profiles
           where membership.Profile == profile && (!profile.HasValues || value is null || membership.Value == value)
           select dialog,
    ];

    private static int IndexOf(Membership[] all, Profile profile, Text value)
    {
        for (int i = 0; i < all.Length; i++)
        {
            if (all[i].Profile == profile && (!profile.HasValues || all[i].Value == value))
            {
                return i;
            }
        }

        return -1;
    }

    private async ValueTask<int> SetTimeoutsAsync(Run run, Profile profile, Text? value, int timeout)
    {
        if (timeout <= 0)
        {
            return run.Fail($"the time-out is {timeout}, and must be at least 1");
        }

        foreach (Dialog dialog in await run.Server.Network.RunBlocking(() => Members(profile, value)))
        {
            timeouts.SetLifetime(dialog, (uint)timeout);
        }

        return 1;
    }
}

using Tandem.Modules.Usrloc;

namespace Tandem.Modules.Registrar;

/// <summary>What passes between a binding and a script's XAVPs: <c>xavp_contact</c> and <c>xavp_rcd</c>.</summary>
internal static class ContactXavps
{
    /// <summary>A copy of the fields that are to be stored with a binding; null if there are none.</summary>
    public static XavpList? Capture(Run run, UsrlocModule usrloc) =>
        usrloc.ContactXavp is { } name && run.AttributesIfAny?.Xavps.Find(name)?.Fields is { } fields
            ? Copy(fields)
            : null;

    /// <summary>
    /// Gives the script a binding's stored fields: as the newest value, or for a branch as the oldest.
    /// </summary>
    public static void Restore(Run run, UsrlocModule usrloc, in Binding binding, bool isBranch)
    {
        if (usrloc.ContactXavp is not { } name || binding.Attributes is not { } stored)
        {
            return;
        }

        // Index 0 is the Request-URI's, whether or not it has any.
        XavpList xavps = run.Attributes.Xavps;
        if (isBranch && xavps.Find(name) is null)
        {
            xavps.PushFields(name);
        }

        xavps.Insert(isBranch ? xavps.Items.Count : 0, new Xavp(name, Value.Null, Copy(stored)));
    }

    /// <summary>Pushes a binding's details onto the fields of <c>xavp_rcd</c>.</summary>
    public static void Describe(Run run, RegistrarSettings settings, in Binding binding, uint now)
    {
        if (settings.RecordXavp is not { Length: > 0 } name)
        {
            return;
        }

        XavpList fields = run.Attributes.Xavps.Find(name)?.Fields ?? run.Attributes.Xavps.PushFields(name);
        Push(1, "ruid", binding.Ruid);
        Push(2, "contact", binding.Uri);
        Push(4, "expires", binding.SecondsLeft(now));
        Push(8, "received", binding.Received);
        Push(16, "path", binding.Path);

        void Push(int bit, string field, Value value)
        {
            if ((settings.RecordMask & bit) == 0 && (value.IsNumber || !value.Text.IsEmpty))
            {
                fields.Push(field, value);
            }
        }
    }

    private static XavpList Copy(XavpList fields)
    {
        var copy = new XavpList();
        foreach (Xavp field in fields.Items)
        {
            XavpList? inner = field.Fields is null ? null : Copy(field.Fields);
            copy.Insert(copy.Items.Count, new Xavp(field.Name, field.Value, inner));
        }

        return copy;
    }
}

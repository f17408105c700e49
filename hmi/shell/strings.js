// The words of the header that the views do not share.

export default {
  en: {
    "header.account": "Account of {user}",
    "header.no_account": "no account here",
    "header.role_varies": "role varies",
    "header.stale_many": "No live data from {n} of {all} controllers.",
    "header.which": "Which?",
    "header.more": "and {n} more",
  },
  ja: {
    "header.account": "{user} のアカウント",
    "header.no_account": "アカウントなし",
    "header.role_varies": "権限は装置ごと",
    "header.stale_many": "制御装置 {all} 台のうち {n} 台の現在値を取得できません。",
    "header.which": "一覧",
    "header.more": "ほか {n} 件",
  },
};
